# Data: IANIGLA and Mendoza's irrigation department, from HBV.IANIGLA.
format: 1
name: Toscas, Tupungato's pillow
latitude: -32.90
longitude: -69.76
period: [2002-07-01, 2015-06-30]

basin:
  point: {elevation: 3000}

forcing:
  - file: $HYDROSNOW_DATA/basins/tupungato/hydro_meteo.csv
    elevation: 3000
    variables:
      precipitation: {column: P(mm/d), units: mm}
      temperature: {column: T(ºC), units: degC}

satellite:
  snow_cover: {file: $HYDROSNOW_DATA/basins/tupungato/snow_cover.csv, columns: [eb_4]}   # 3,000 to 3,200 m
