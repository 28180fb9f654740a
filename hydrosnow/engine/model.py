"""A basin's land, weather and schemes, put together once for any number of runs."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from hydrosnow.engine import schemes
from hydrosnow.engine.blocks import block_type
from hydrosnow.engine.loop import nothing, time_loop
from hydrosnow.engine.scheme import Ledger, Setting
from hydrosnow.engine.schemes import shared
from hydrosnow.engine.weather import Weather
from hydrosnow.notes import Notes

WATER_TOLERANCE = 1e-6  # mm a year


class Model:
    """Everything about a run but its members and its state."""

    def __init__(self, setting: Setting, notes: Notes, monthly: Mapping[str, np.ndarray] | None = None) -> None:
        """`monthly` has the parameters that are given as twelve values, which all members share."""
        self.setting, self.layout, self.timeline = setting, setting.layout, setting.forcing.timeline
        self.snow = snow = schemes.scheme("snow", setting.options.snow)
        self.soil = soil = schemes.scheme("soil", setting.options.soil)
        needs = [need(setting, notes) for need in (shared.needs, snow.needs, soil.needs)]

        self.weather = Weather(needs, setting, monthly or {})
        self.switches = {name: value for need in needs for name, value in need.switches.items()}
        self.parameters = tuple(dict.fromkeys(name for need in needs for name in need.parameters))
        self.outputs = shared.OUTPUTS + snow.outputs + soil.outputs

        stores = snow.stores + soil.stores + shared.STORES
        self.ledgers = {"water": Ledger("net_water", stores, "mm", WATER_TOLERANCE), **snow.ledgers}
        for name, ledger in soil.ledgers.items():  # snow and soil may share one
            known = self.ledgers.get(name)
            self.ledgers[name] = ledger if known is None else replace(known, stores=known.stores + ledger.stores)
        carried = stores + snow.states + soil.states + shared.STATES
        self.carried = tuple(field.partition(":")[0] for field in carried)
        sized = tuple(field for need in needs for field in need.fields)
        self.block_type = block_type(
            shared.FIELDS + carried + snow.fields + soil.fields + tuple(self.weather.fields) + sized,
            shared.SWITCHES + tuple(self.switches),
        )
        self.advance = time_loop(soil.before_snow or nothing, snow.step, soil.step)
