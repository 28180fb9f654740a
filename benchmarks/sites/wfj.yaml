# Data: ESM-SnowMIP (Ménard et al. 2019).
format: 1
name: Weissfluhjoch
latitude: 46.83
longitude: 9.81
utc_offset: 1

basin:
  point: {elevation: 2540}

forcing:
  - file: $HYDROSNOW_DATA/sites/esm_snowmip/met_wfj.csv.gz
    elevation: 2540
    temperature_height: 4.5
    wind_height: 5.5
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
