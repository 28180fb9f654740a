"""The `assimilation` section."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from hydrosnow.config.base import Section, listed

Kind = Literal["snow_cover", "reconstructed_swe", "swe", "snow_depth", "flow"]


class AssimilationConfig(Section):
    """Which measurements correct the model, and how far they and the forcing are trusted."""

    # By default, all that the basin file names but reconstructed SWE.
    observations: Annotated[list[Kind], Field(min_length=1), BeforeValidator(listed)] | None = None
    errors: dict[Kind, Annotated[float, Field(gt=0, le=10)]] = Field(
        default_factory=dict
    )  # shares of the value; cover's is absolute
    members: int = Field(128, ge=16, le=4096)
    precipitation_spread: float = Field(0.4, gt=0, le=1.5)  # the standard deviation of its factor's logarithm
    temperature_spread: float = Field(0.5, ge=0, le=5)  # °C
    years: int = Field(3, ge=1, le=200)  # through which the filter runs, up to its last day
    seed: int = Field(0, ge=0, lt=2**31)
