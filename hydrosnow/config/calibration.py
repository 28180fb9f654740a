"""The `calibration:` section."""

import re
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from hydrosnow.config.base import Period, Section, listed
from hydrosnow.errors import suggest

OBJECTIVES = ("nse", "log_nse", "kge")


def _letters(name: object) -> str:
    return re.sub(r"[\W_]", "", str(name)).lower()


def _weights(value: object) -> object:
    """One name, or a list of them, stands for equal weights."""
    return value if isinstance(value, dict) else dict.fromkeys(map(str, listed(value)), 1.0)  # type: ignore[call-overload]


def _objective(value: object) -> object:
    known = {_letters(name): name for name in OBJECTIVES}
    weights: dict = _weights(value)  # type: ignore[assignment]
    for name in weights:
        if _letters(name) not in known:
            raise ValueError(f"'{name}' is not an objective. {suggest(name, OBJECTIVES)}")
    return {known[_letters(name)]: weight for name, weight in weights.items()}


Weights = Annotated[dict[str, Annotated[float, Field(gt=0)]], Field(min_length=1), BeforeValidator(_weights)]


class CalibrationConfig(Section):
    """What is fitted, to what, and how."""

    period: Period | None = None  # by default, all but a warm-up and the validation
    validation: Period | None = None  # scored, never fitted
    objective: Annotated[Weights, BeforeValidator(_objective)] = {"nse": 1.0}
    resolution: Literal["step", "day", "month"] = "step"
    targets: Weights | None = None  # by kind of record; by default the flow
    gauges: Weights | None = None  # by default, all that have a record
    order: Literal["together", "upstream_first", "glacier_stages"] = "together"
    algorithm: Annotated[Literal["dds", "sceua", "dream"], BeforeValidator(_letters)] = "dds"
    runs: int = Field(10_000, ge=1, le=10_000_000)
    seed: int = Field(0, ge=0, lt=2**31)
    regularisation: float = Field(0.4, ge=0, le=100)  # the pull towards the middle of the bounds
    pareto: bool = False  # also map the trade-off between the kinds of target
    free: Annotated[list[str], Field(min_length=1), BeforeValidator(listed)] | None = None
    bounds: dict[str, tuple[float, float]] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _apart(self) -> Self:
        fitted, scored = self.period, self.validation
        if fitted and scored and fitted[0] <= scored[1] and scored[0] <= fitted[1]:
            raise ValueError(
                f"validation ({scored[0]} to {scored[1]}) overlaps period ({fitted[0]} to {fitted[1]}), so its score "
                "would not be independent. Make them separate stretches."
            )
        return self
