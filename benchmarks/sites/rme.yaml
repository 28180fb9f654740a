# Data: ESM-SnowMIP (Ménard et al. 2019).
format: 1
name: Reynolds Mountain East
latitude: 43.19
longitude: -116.78
utc_offset: -7

basin:
  point: {elevation: 2060}

forcing:
  - file: $HYDROSNOW_DATA/sites/esm_snowmip/met_rme.csv.gz
    elevation: 2060
    temperature_height: 3
    wind_height: 3
    variables:
      snowfall: {column: Snowf, units: kg m-2 s-1}
      rainfall: {column: Rainf, units: kg m-2 s-1}
      temperature: {column: Tair, units: K}
      relative_humidity: {column: RH, units: "%"}
      wind_speed: {column: Wind, units: m/s}
      shortwave: {column: SWdown, units: W/m2}
      longwave: {column: LWdown, units: W/m2}
      pressure: {column: Psurf, units: Pa}

model: {snow: energy_balance}
