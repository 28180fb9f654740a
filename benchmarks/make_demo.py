"""Write the tables of the synthetic demo basin in forcings/demo."""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy.signal import lfilter

import hydrosnow

FOLDER = Path(__file__).parents[1] / "forcings" / "demo"
TRUE = {
    "precipitation_factor": 1.15,
    "precipitation_gradient": 0.2,
    "melt_factor": 3.4,
    "lapse_rate": -6.0,
    "ice_melt_factor": 4.5,
}

random = np.random.default_rng(7)
time = pd.date_range("2005-04-01", "2017-03-31", name="time")


def persistent(memory):
    """Noise of unit variance that fades by `memory` a day."""
    return lfilter([np.sqrt(1 - memory**2)], [1, -memory], random.normal(size=len(time)))


summer = np.cos(2 * np.pi * (time.day_of_year.to_numpy() - 15) / 365.25)
wetness = random.lognormal(0, 0.3, 13)[time.year - 2005]
storm = persistent(0.55) > 1.45 + 0.6 * summer
weather = {
    "precipitation": storm * random.gamma(0.9, 22 * wetness * (1 - 0.35 * summer)),
    "temperature": 3.3 + 6 * summer + 2.6 * persistent(0.75) - 3.5 * storm,
}
pd.DataFrame(weather, time).round(1).to_csv(FOLDER / "weather.csv")

elevation = np.arange(1400, 5200, 300)
area = 110 * np.exp(-(((elevation - 3200) / 1100) ** 2))
ice = area * np.clip((elevation - 3900) / 3000, 0, 1)
pd.DataFrame({"elevation": elevation, "area": area, "glacier_area": ice}).round(1).to_csv(
    FOLDER / "bands.csv", index=False
)

pd.DataFrame({"flow": 5 + summer}, time).to_csv(FOLDER / "flow.csv")  # so that the basin file loads
flow = hydrosnow.run(hydrosnow.load(FOLDER / "basin.yaml"), TRUE).discharge[:, 0].to_series().rename("flow")
flow *= np.exp(0.12 * persistent(0.95))
flow.mask(persistent(0.98) > 1.9).round(2).to_csv(FOLDER / "flow.csv")
