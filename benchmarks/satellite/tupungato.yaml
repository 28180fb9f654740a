# Data: IANIGLA and Mendoza's irrigation department, from HBV.IANIGLA.
format: 1
name: Tupungato
latitude: -32.90
longitude: -69.76
period: [2002-07-01, 2015-06-30]

basin:
  bands: $HYDROSNOW_DATA/basins/tupungato/bands.csv

forcing:
  - file: $HYDROSNOW_DATA/basins/tupungato/hydro_meteo.csv
    elevation: 3000
    variables:
      precipitation: {column: P(mm/d), units: mm}
      temperature: {column: T(ºC), units: degC}

gauges:
  - {name: Tupungato, file: $HYDROSNOW_DATA/basins/tupungato/hydro_meteo.csv, column: qmean(mm/d), units: mm/day}

calibration:
  period: [2004-07-01, 2010-06-30]
  validation: [2010-07-01, 2015-06-30]

satellite:
  snow_cover:
    file: $HYDROSNOW_DATA/basins/tupungato/snow_cover.csv
    bands: $HYDROSNOW_DATA/basins/tupungato/topography.csv
