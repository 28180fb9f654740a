"""A fast distributed hydrological model for snow- and glacier-fed basins.

The names in `__all__` are the public interface. They are imported on first use, so that `--help` is instant.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from hydrosnow.errors import InputError
    from hydrosnow.routing.transposition import transpose_flow
    from hydrosnow.workflows.assimilate import assimilate
    from hydrosnow.workflows.calibrate import calibrate
    from hydrosnow.workflows.forecast import forecast
    from hydrosnow.workflows.load import Basin, load
    from hydrosnow.workflows.project import project
    from hydrosnow.workflows.reconstruct import reconstruct
    from hydrosnow.workflows.results import Results
    from hydrosnow.workflows.route import route
    from hydrosnow.workflows.run import run

__version__ = "0.1.0"
__all__ = [
    "Basin",
    "InputError",
    "Results",
    "assimilate",
    "calibrate",
    "forecast",
    "load",
    "project",
    "reconstruct",
    "route",
    "run",
    "transpose_flow",
]

_HOMES = {
    "Basin": "workflows.load",
    "InputError": "errors",
    "Results": "workflows.results",
    "calibrate": "workflows.calibrate",
    "assimilate": "workflows.assimilate",
    "forecast": "workflows.forecast",
    "project": "workflows.project",
    "reconstruct": "workflows.reconstruct",
    "load": "workflows.load",
    "route": "workflows.route",
    "run": "workflows.run",
    "transpose_flow": "routing.transposition",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'hydrosnow' has no attribute '{name}'")
    return getattr(import_module(f"hydrosnow.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
