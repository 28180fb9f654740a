# Data: airGR's example.
format: 1
name: Durance at Embrun
latitude: 44.55
longitude: 6.49
period: [1999-01-01, 2009-06-30]

basin:
  bands: $HYDROSNOW_DATA/basins/durance/bands.csv

forcing:
  - file: $HYDROSNOW_DATA/basins/durance/daily.csv
    elevation: 2170
    variables:
      precipitation: {column: P, units: mm}
      temperature: {column: T, units: degC}
      potential_evaporation: {column: E, units: mm}

gauges:
  - {name: Embrun, file: $HYDROSNOW_DATA/basins/durance/daily.csv, column: Qls, units: l/s}

calibration:
  period: [2000-09-01, 2005-08-31]
  validation: [2005-09-01, 2009-06-30]

satellite:
  snow_cover:
    file: $HYDROSNOW_DATA/basins/durance/daily.csv
    columns: [SCA1, SCA2, SCA3, SCA4, SCA5]
    bands: equal_area
