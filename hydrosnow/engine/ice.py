"""The glaciers of a simulation: their yearly accounts, and the land that they free or cover."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from hydrosnow.basin.glaciers import Glaciers
from hydrosnow.engine.ice_kernels import OUTCOMES, lay_ice, plan_cargo, turn_year
from hydrosnow.engine.simulation import Simulation
from hydrosnow.errors import InputError

GONE = 1e-6  # km² below which there is no glacier to speak of


@dataclass(frozen=True)
class GlacierYear:
    """The end of a whole hydrological year, for each member."""

    step: int  # the first of the next year
    area: np.ndarray  # km², as renewed
    volume: np.ndarray  # km³
    mass_balance: np.ndarray  # mm of water over the year's area; NaN where there was none
    overdraft: np.ndarray  # km³ of ice that melted in the year beyond what there was


class Ice:
    """Each glacier's volume and each unit's area, by member."""

    def __init__(self, land: Simulation, glaciers: Glaciers) -> None:
        self.land, self.glaciers = land, glaciers
        lanes, layout, members = land.lanes, land.model.layout, len(land.members)
        self.years: list[GlacierYear] = []
        self.residual = 0.0  # mm over the basin that the handovers failed to conserve, in all
        self._basin_area = layout.area
        self._lanes = np.ascontiguousarray(lanes.index[[glaciers.ice, glaciers.ground], 0].T)
        self._areas = np.ascontiguousarray(layout.units.area[[glaciers.ice, glaciers.ground]].T)
        top = glaciers.ice[glaciers.pair[glaciers.first[:-1]]]
        coefficient, self._exponent = (
            np.broadcast_to(land.members.by_unit(name, layout), lanes.shape)[top]
            for name in ("scaling_coefficient", "scaling_exponent")
        )
        self.first_volume = glaciers.volumes(coefficient, self._exponent)
        self._scaled = np.isnan(glaciers.volume)
        self._state = {
            "glacier_volume": np.ones((len(top), members)),  # as a share of the first
            "glacier_pieces": np.repeat(glaciers.table[:, -1:], members, axis=1),  # km²
            "glacier_units": np.repeat(self._areas[:, :1], members, axis=1),  # km²
            "glacier_opening": np.zeros((len(glaciers.ice), members)),  # mm of snow and ice when the year began
            "glacier_year_open": np.zeros((1, members)),
        }
        self._weights = np.array(land.collector.shares["weight"], order="C")
        self._cargo = plan_cargo(lanes, land.model)
        self._rows = lanes.rows_of(("swe", "ice", "extent"))

    def state(self) -> dict[str, np.ndarray]:
        """Copies, with members on the last axis."""
        return {name: values.copy() for name, values in self._state.items()}

    def restore(self, state: Mapping[str, np.ndarray]) -> None:
        """Go on from a state, of these members or of one for all. One without glaciers leaves them as they are."""
        if not self._state.keys() <= state.keys():
            return
        if any(len(state[name]) != len(values) for name, values in self._state.items()):
            raise InputError("the state has other glaciers.", "Resume with the basin file that it was saved from.")
        for name, values in self._state.items():
            values[...] = state[name]
        if self.glaciers.moves:
            self._lay(self._state["glacier_units"].copy())
        elif (self._state["glacier_units"] != self._areas[:, :1]).any():
            mend = "Resume with the model.glaciers that it was saved with."
            raise InputError("the state's glaciers have moved, but this run's are fixed.", mend)

    def turn_year(self, held: bool = False) -> GlacierYear | None:
        """Close the year, if it was run whole; renew the extent, unless it is `held`; and open the next."""
        glaciers, state, whole = self.glaciers, self._state, self._state["glacier_year_open"][0] > 0
        found, target = np.zeros((OUTCOMES, len(self.land.members))), np.zeros_like(state["glacier_units"])
        turn_year(
            (self.land.lanes.rows, self._lanes, self._rows),
            (glaciers.first, glaciers.pair, glaciers.table, glaciers.room, self._scaled),
            (self.first_volume, self._exponent, state["glacier_volume"], state["glacier_pieces"]),
            state["glacier_opening"],
            whole & (not held),
            glaciers.moves,
            target,
            found,
        )
        if glaciers.moves:
            self._lay(target)
        state["glacier_year_open"][...] = 1.0
        if not whole.any():
            return None
        before, gain, area, volume, overdraft = found
        balance = gain / np.where(whole & (before > GONE), before, np.nan)
        self.years.append(GlacierYear(self.land.step, area * (area > GONE), volume * (area > GONE), balance, overdraft))
        return self.years[-1]

    def over_given_land(self, values: np.ndarray) -> None:
        """Turn (..., units, members) values of the units as they are into means over the land that each was given."""
        if not self.glaciers.moves:
            return
        ice, ground = self.glaciers.ice, self.glaciers.ground
        change = self._state["glacier_units"] - self._areas[:, :1]
        difference = values[..., ground, :] - values[..., ice, :]
        values[..., ice, :] += np.maximum(-change, 0) / self._areas[:, :1] * difference
        values[..., ground, :] -= np.maximum(change, 0) / self._areas[:, 1:] * difference

    def _lay(self, target: np.ndarray) -> None:
        lost = lay_ice(
            (self.land.lanes.rows, self._lanes, self._rows),
            (self._areas, self._state["glacier_units"], self._state["glacier_opening"]),
            target,
            self._cargo,
            self.land.collector.shares,
            self._weights,
        )
        self.residual += lost / self._basin_area
