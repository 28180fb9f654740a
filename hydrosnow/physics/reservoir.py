"""The linear reservoir, solved exactly for an inflow that is steady over the step."""

import numpy as np

from hydrosnow.physics.compile import process


def release_shares(residence: np.ndarray, days: float) -> tuple[np.ndarray, np.ndarray]:
    """The shares of the store, and of the inflow, that leave within a step, for a residence time in days."""
    of_store = -np.expm1(-days / residence)
    return of_store, 1 - of_store * residence / days


@process
def release(store: float, inflow: float, of_store: float, of_inflow: float) -> float:
    """The step's outflow, in the unit of the store."""
    return store * of_store + inflow * of_inflow
