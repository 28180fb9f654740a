# Data: ESM-SnowMIP (Ménard et al. 2019).
format: 1
name: Senator Beck
latitude: 37.91
longitude: -107.73
utc_offset: -7

basin:
  point: {elevation: 3714}

forcing:
  - file: $HYDROSNOW_DATA/sites/esm_snowmip/met_snb.csv.gz
    elevation: 3714
    temperature_height: 3.8
    wind_height: 4.0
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
