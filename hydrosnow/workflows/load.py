"""From a basin file to a basin that is ready to run."""

import copy
import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from hydrosnow.basin.build import build_basin
from hydrosnow.basin.layout import Layout
from hydrosnow.config.parameters import Values, checked_values, declared, read_parameters
from hydrosnow.config.root import BasinFile, parse_config
from hydrosnow.engine.members import Members
from hydrosnow.engine.model import Model
from hydrosnow.engine.scheme import Setting
from hydrosnow.errors import InputError, suggest
from hydrosnow.forcing.assemble import load_forcing
from hydrosnow.forcing.clock import make_clock
from hydrosnow.forcing.fields import Forcing
from hydrosnow.io.yaml_file import read_yaml
from hydrosnow.notes import Notes
from hydrosnow.observations.gauges import Gauge, load_gauges
from hydrosnow.observations.quality import warn_of_implausible
from hydrosnow.routing import router
from hydrosnow.routing.network import Network
from hydrosnow.routing.nodes import Demands, load_demands
from hydrosnow.timeline import Timeline
from hydrosnow.workflows.land import modelled_land

Parameters = Mapping[str, Any] | str | os.PathLike | None  # values by name, or the path of a parameters.yaml


@dataclass(frozen=True, repr=False, eq=False)
class Basin:
    """A basin file with all that it names read and checked."""

    config: BasinFile
    file: Path
    text: str  # of the basin file
    layout: Layout
    network: Network
    forcing: Forcing
    gauges: list[Gauge]  # one for each of the network's, in its order
    demands: Demands
    input_notes: Notes
    values: Values = field(default_factory=dict)  # the parameters that are not at their defaults
    fitted: tuple[date, date] | None = None  # the period that they were calibrated on, if known

    def __repr__(self) -> str:
        stamps = self.timeline.stamps
        size = f"{self.layout.area:,.0f} km² in {len(self.layout.units):,} units"
        return f"<Basin {self.name!r}: {size}, {stamps[0]:%Y-%m-%d} to {stamps[-1]:%Y-%m-%d}>"

    @property
    def name(self) -> str:
        return self.config.name or self.file.stem

    @property
    def timeline(self) -> Timeline:
        return self.forcing.timeline

    @cached_property
    def centre(self) -> tuple[float, float]:
        """Latitude and longitude, in degrees."""
        units = self.layout.units
        return float(np.average(units.latitude, weights=units.area)), float(
            np.average(units.longitude, weights=units.area)
        )

    @cached_property
    def _assembled(self) -> tuple[Model, Notes]:
        notes = copy.deepcopy(self.input_notes)
        offset = self.forcing.utc_offset if self.config.longitude is not None or self.layout.footprint else None
        if offset is None and self.timeline.days < 1:
            notes.assumed.append("Without both utc_offset and longitude, the stamps are taken as local solar time.")
        clock = make_clock(self.timeline, *self.centre, offset)
        setting = Setting(self.layout, self.forcing, clock, self.config.model, self.config.basin.point is not None)
        monthly = {name: np.array(value) for name, value in self.values.items() if isinstance(value, list)}
        try:
            return Model(setting, notes, monthly), notes
        except InputError as error:
            raise InputError(error.cause, error.mend, error.file or self.file, error.place) from None

    @property
    def model(self) -> Model:
        return self._assembled[0]

    def notes(self) -> Notes:
        """A copy of all that was read, assumed and estimated, for a job to add to."""
        return copy.deepcopy(self._assembled[1])

    @property
    def parameter_names(self) -> tuple[str, ...]:
        """The parameters that have an effect on this basin."""
        return (*self.model.parameters, *router.PARAMETERS, "spin_up_years")

    def all_values(self) -> Values:
        """Every parameter that has an effect, defaults included."""
        return {name: declared(name).default for name in self.parameter_names} | self.values

    def members(self, varied: Mapping[str, np.ndarray] | None = None, trace: np.ndarray | None = None) -> Members:
        """Members that have the basin's parameters, but for those that vary."""
        fixed = {key: value for key, value in self.values.items() if not isinstance(value, list)}
        return Members.of({**fixed, **(varied or {})}, trace)

    def with_parameters(self, parameters: Parameters) -> "Basin":
        """The same basin, with these values over its own."""
        if parameters is None:
            return self
        notes, fitted, file = copy.deepcopy(self.input_notes), self.fitted, None
        if isinstance(parameters, Mapping):
            values = checked_values(dict(parameters))
        else:
            stored = read_parameters(file := Path(parameters).expanduser())
            values, fitted = stored.parameters, stored.fitted
            notes.files.append(file)
            ours = self.config.model.described()
            if stored.model not in (None, ours):
                notes.warnings.append(f"{file.name} was calibrated with the model {stored.model}, not {ours}.")
        basin = replace(self, values=self.values | values, input_notes=notes, fitted=fitted)
        for key in basin.values:
            basin.check_key(key, file or self.file)
        return basin

    def check_key(self, key: str, file: Path, place: str = "parameters") -> None:
        """Refuse a `name@scope` that this basin has no use for."""
        name, scoped, scope = key.partition("@")
        scopes = self.layout.zones + (() if name in router.PARAMETERS else self.layout.covers)
        if scoped and scope not in scopes:
            raise InputError(f"{key} names no zone or cover that it can apply to.", suggest(scope, scopes), file, place)
        if scoped and isinstance(self.values.get(name), list):
            mend = f"Give {name} as one number, or leave {key} out."
            raise InputError(f"{name} is monthly for the whole basin, so {key} cannot apply.", mend, file, place)


def load(path: str | os.PathLike) -> Basin:
    """Read a basin file and everything that it names. Raises InputError for what the user can mend."""
    file = Path(path).expanduser()
    source = read_yaml(file)
    return assemble(parse_config(source), file, source.text)


def assemble(config: BasinFile, file: Path, text: str) -> Basin:
    """The basin that a validated basin file describes."""
    notes = Notes(files=[file])
    place = {"latitude": config.latitude, "longitude": config.longitude}
    layout, network = build_basin(config.basin, config.gauges, config.nodes, notes, **place, basin_file=file)
    layout = modelled_land(layout, config, notes)
    forcing = load_forcing(
        config.forcing,
        config.forcing_options,
        layout,
        notes,
        period=config.period,
        time_step=config.time_step,
        utc_offset=config.utc_offset,
        basin_file=file,
    )
    if config.satellite and config.satellite.air_temperature:
        from hydrosnow.satellite.air_temperature import with_air_temperature

        forcing = with_air_temperature(forcing, config.satellite, layout, notes, file)
    timeline = forcing.timeline
    read = {
        gauge.name: gauge for gauge in load_gauges(config.gauges, timeline, network.areas, notes, forcing.utc_offset)
    }
    gauges = [read.get(name) or Gauge(name, np.full(timeline.count, np.nan), "step") for name in network.gauges]
    warn_of_implausible(forcing, gauges, network.areas, notes)
    demands = load_demands(config.nodes, network, timeline, notes, forcing.utc_offset)

    from_inputs: Values = dict(layout.parameter_means)
    if forcing.lapse_rate is not None:
        from_inputs["lapse_rate"] = forcing.lapse_rate.tolist()
    if forcing.precipitation_gradient is not None:
        from_inputs["precipitation_gradient"] = forcing.precipitation_gradient
    basin = Basin(config, file, text, layout, network, forcing, gauges, demands, notes, from_inputs)
    basin = basin.with_parameters(config.parameters)
    basin.model  # noqa: B018 (so that what a scheme lacks is told now)
    return basin
