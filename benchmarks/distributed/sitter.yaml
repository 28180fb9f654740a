# Data: FOEN, MeteoSwiss and swisstopo, from the hydrobricks examples.
format: 1
name: Sitter at St. Gallen and Appenzell
latitude: 47.33
longitude: 9.37
period: [1981-01-01, 2020-12-31]

basin:
  dem: $HYDROSNOW_DATA/basins/sitter/st_gallen/dem.tif
  outline: $HYDROSNOW_DATA/basins/sitter/st_gallen/outline.shp
  subbasin_area: 100

forcing: # each is the mean over a gauge's catchment, and stands at the centre of that gauge's own part
  - file: $HYDROSNOW_DATA/basins/sitter/meteo.csv
    name: Appenzell
    elevation: 1253
    latitude: 47.290
    longitude: 9.409
    variables: &variables
      precipitation: {column: precip(mm/day), units: mm}
      temperature: {column: temp(C), units: degC}
      potential_evaporation: {column: pet_sim(mm/day), units: mm}
  - file: $HYDROSNOW_DATA/basins/sitter/st_gallen/meteo.csv
    name: St. Gallen
    elevation: 1045
    latitude: 47.343
    longitude: 9.351
    variables: *variables
forcing_options: {interpolation: nearest}

gauges:
  - name: St. Gallen
    file: $HYDROSNOW_DATA/basins/sitter/st_gallen/discharge.csv
    column: Discharge (m3/s)
  - name: Appenzell
    location: [9.4106, 47.3318]
    area: 74.4
    file: $HYDROSNOW_DATA/basins/sitter/discharge.csv
    column: Discharge (m3/s)

calibration:
  period: [1983-01-01, 2000-12-31]
  validation: [2001-01-01, 2020-12-31]
