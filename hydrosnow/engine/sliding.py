"""Snow that a unit cannot hold slides to lower ones, or turns to ice on a glacier, so that none piles up for ever."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from hydrosnow.engine.blocks import Lanes
from hydrosnow.engine.scheme import Ledger, Setting
from hydrosnow.physics.compile import process
from hydrosnow.physics.lanes import LANES

SLIDING_DAYS, AVALANCHE_DAYS = 30.0, 1.0  # the e-folding times of the excess, on gentle and on steep ground
STEEP = 25.0  # degrees
SETTLED_DENSITY = 300.0  # kg/m³
NO_ROW = TO_ICE = -1
# A path between the first members' lanes; `gain` is the receiver's mm for one of the donor's.
PATH = np.dtype([("donor", "i8"), ("receiver", "i8"), ("gain", "f8"), ("last", "i4"), ("steep", "i4")])
# An amount that moves, the ledger that books it, and the store that takes it when snow turns to ice.
CARGO = np.dtype([("row", "i8"), ("ledger", "i8"), ("ice", "i8")])


def slope_holding(setting: Setting) -> np.ndarray:
    """The mm of snow that each steep cell of a fine grid holds, and infinity elsewhere.

    The depth falls with the square of the slope, from 3.5 m at 30° to 0.9 m at 60° (after Bernhardt and Schulz 2010).
    """
    units = setting.layout.units
    steep = (units.slope > STEEP) & ~units.glacier & (setting.fine and setting.options.terrain.avalanches)
    return np.where(steep, SETTLED_DENSITY * 3178 / np.maximum(units.slope, STEEP) ** 2, np.inf)


def plan_slides(
    lanes: Lanes, setting: Setting, sliding: Iterable[str], ledgers: Mapping[str, Ledger]
) -> tuple[np.ndarray, np.ndarray]:
    """The paths, highest donor first and the glaciers last, and the cargo."""
    layout = setting.layout
    slides, area, lane = layout.slides, layout.units.area, lanes.index[:, 0]
    glaciers = np.flatnonzero(layout.units.glacier)
    paths = np.zeros(len(slides.donor) + len(glaciers), PATH)
    paths["donor"] = lane[np.concatenate([slides.donor, glaciers]).astype(int)]
    paths["receiver"] = TO_ICE
    if len(slides.donor):
        paths["receiver"][: len(slides.donor)] = lane[slides.receiver]
        paths["gain"][: len(slides.donor)] = slides.share * area[slides.donor] / area[slides.receiver]
        paths["steep"][: len(slides.donor)] = np.isfinite(slope_holding(setting))[slides.donor]
    paths["last"] = np.diff(paths["donor"], append=-1) != 0

    booked = {store: lanes.row(ledger.net) for ledger in ledgers.values() for store in ledger.stores}
    water = ledgers["water"].stores
    cargo = [
        (lanes.row(name) + layer, booked.get(name, NO_ROW), lanes.row("ice") if name in water else NO_ROW)
        for name in (*sliding, "swe")
        for layer in range(lanes.blocks[name][0].size // LANES)
    ]
    return paths, np.array(cargo, CARGO)


@process
def slide(blocks: Any, rows: Any, paths: Any, cargo: Any, members: int, days: float) -> None:
    """Move a share of each donor's snow above its `holding` (mm), as `days` of sliding would."""
    slowly, quickly = -math.expm1(-days / SLIDING_DAYS), -math.expm1(-days / AVALANCHE_DAYS)
    for number in range(len(paths)):
        path = paths[number]
        leaving = quickly if path.steep else slowly
        for member in range(members):
            block, i = divmod(np.uint64(path.donor + member), np.uint64(LANES))
            swe, holding = blocks[block].swe[i], blocks[block].holding[i]
            if swe <= holding:
                continue
            share = leaving * (swe - holding) / swe
            gain = path.gain * blocks[block].extent[i]
            for kind in range(len(cargo)):
                item = cargo[kind]
                amount = share * rows[block, item.row, i]
                if path.receiver != TO_ICE:
                    _deposit(rows, path.receiver + member, item.row, item.ledger, amount * gain)
                elif item.ice != NO_ROW:
                    _deposit(rows, path.donor + member, item.ice, item.ledger, amount)
                if path.last:
                    _deposit(rows, path.donor + member, item.row, item.ledger, -amount)


@process
def _deposit(rows: Any, lane: int, row: int, ledger: int, amount: float) -> None:
    rows[lane // LANES, row, lane % LANES] += amount
    if ledger != NO_ROW:
        rows[lane // LANES, ledger, lane % LANES] += amount
