# Data: FOEN, MeteoSwiss and swisstopo, from the hydrobricks examples.
format: 1
name: Sitter at Appenzell
latitude: 47.33
longitude: 9.41
period: [1981-01-01, 2020-12-31]

basin:
  bands: $HYDROSNOW_DATA/basins/sitter/bands.csv

forcing:
  - file: $HYDROSNOW_DATA/basins/sitter/meteo.csv
    elevation: 1253
    variables:
      precipitation: {column: precip(mm/day), units: mm}
      temperature: {column: temp(C), units: degC}
      potential_evaporation: {column: pet_sim(mm/day), units: mm}

gauges:
  - {name: Appenzell, file: $HYDROSNOW_DATA/basins/sitter/discharge.csv, column: Discharge (m3/s), units: m3/s}

calibration:
  period: [1983-01-01, 2000-12-31]
  validation: [2001-01-01, 2020-12-31]
