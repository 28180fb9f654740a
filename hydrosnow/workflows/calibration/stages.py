"""The order in which nested gauges are fitted."""

from dataclasses import dataclass, replace

import numpy as np

from hydrosnow.errors import InputError
from hydrosnow.workflows.calibration.space import Axis
from hydrosnow.workflows.load import Basin
from hydrosnow.workflows.records import Target


@dataclass(frozen=True)
class Stage:
    """One search."""

    axes: list[Axis]
    targets: list[Target]


def stages(basin: Basin, axes: list[Axis], targets: list[Target]) -> list[Stage]:
    """One search for all gauges; or, upstream first, one for each gauge over the zones that no earlier one has fixed.

    The last gauge fits the values without a zone, which then also serve the zones that no gauge measures.
    """
    network, units = basin.network, basin.layout.units
    gauged = sorted((t for t in targets if t.name in network.gauges), key=lambda target: network.areas[target.name])
    if basin.config.calibration.order == "together" or len(gauged) < 2:
        return [Stage(axes, targets)]
    place = (basin.file, "calibration.order")
    if scoped := [axis.keys[0] for axis in axes if "@" in axis.keys[0]]:
        mend = "Name the free parameters without '@', or use 'order: together'."
        raise InputError(
            f"upstream_first gives each gauge's zones their own values, so {scoped[0]} clashes.", mend, *place
        )
    others = [target for target in targets if target.name not in network.gauges]
    found, fixed = [], set[int]()
    for target in gauged:
        zones = set(np.unique(units.zone[network.inlets_above(target.name)[units.inlet]]).tolist()) - fixed
        if not zones:
            mend = "Give each gauge zones of its own, as a basin from a DEM has by default, or use 'order: together'."
            raise InputError(f"every zone above {target.name} is fitted at another gauge.", mend, *place)
        fixed |= zones
        names = [basin.layout.zones[zone] for zone in sorted(zones)]
        own = [replace(axis, keys=tuple(f"{axis.keys[0]}@{name}" for name in names)) for axis in axes]
        found.append(Stage(axes, [target, *others]) if target is gauged[-1] else Stage(own, [target]))
    return found
