"""The `model.vic` section."""

from typing import Annotated

from pydantic import Field, field_validator

from hydrosnow.config.base import InputPath, Section

Share = Annotated[float, Field(gt=0, le=1)]


class VicOptions(Section):
    """The VIC land surface. Its numbers are parameters; these are its tables and its mode."""

    full_energy: bool = False  # solve for the surface's temperature and the ground's heat
    cover: dict[str, Share] | None = None  # of the ground that has no land cover: a class, or shares by class
    vegetation: InputPath | None = None  # a table of classes, over the shipped one
    texture: str = "loam"

    @field_validator("cover", mode="before")
    @classmethod
    def _one_class(cls, value: object) -> object:
        return {value: 1.0} if isinstance(value, str) else value

    @field_validator("cover")
    @classmethod
    def _whole(cls, shares: dict[str, float] | None) -> dict[str, float] | None:
        if shares is not None and abs(sum(shares.values()) - 1) > 0.005:
            raise ValueError(
                f"the shares add up to {sum(shares.values()):g}. Make that 1; bare ground is the class barren."
            )
        return shares
