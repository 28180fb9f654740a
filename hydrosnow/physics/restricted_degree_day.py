"""Potential melt as in Martínez (2010), after Brubaker et al. (1996): net radiation and a small degree-day term.

Numbers and arrays both work. Fluxes are daily means in W/m², and temperatures are in °C.
"""

from typing import Any

import numpy as np

from hydrosnow.physics.atmosphere import black_body

ENERGY_TO_MELT = 0.26  # mm a day for each W/m²
DEGREE_DAY = 0.9  # mm a day for each °C
SNOW_EMISSIVITY, CLEAR_EMISSIVITY, OVERCAST_EMISSIVITY = 0.985, 0.765, 0.952
SHORTWAVE_GRADIENT = 0.021307  # W/m² for each metre
DISCARDED_BELOW = -5.0  # mm a day (Table 3.3)


def shortwave(extraterrestrial: Any, sunshine_share: Any, rise: Any = 0.0) -> Any:
    """From n/N (eq. 3.5), `rise` metres above the station."""
    return np.maximum((0.25 + 0.5 * sunshine_share) * extraterrestrial + SHORTWAVE_GRADIENT * rise, 0.0)


def longwave(temperature: Any, cloud_fraction: Any) -> Any:
    """Incoming (eq. 3.10)."""
    return (CLEAR_EMISSIVITY + (OVERCAST_EMISSIVITY - CLEAR_EMISSIVITY) * cloud_fraction**4) * black_body(temperature)


def potential_melt(absorbed: Any, sky: Any, temperature: Any, surface: Any, constrained: bool = True) -> Any:
    """mm a day from the absorbed shortwave and the incoming longwave (eqs. 3.4 and 3.11).

    The constraints are Table 3.3's, which leaves values from −5 to 0 mm as they are.
    """
    if constrained:
        temperature, surface = np.maximum(temperature, 0.0), np.minimum(surface, 0.0)
    outgoing = SNOW_EMISSIVITY * black_body(surface) + (1 - SNOW_EMISSIVITY) * sky
    melt = ENERGY_TO_MELT * (absorbed + sky - outgoing) + DEGREE_DAY * temperature
    return np.where(melt < DISCARDED_BELOW, 0.0, melt) if constrained else melt
