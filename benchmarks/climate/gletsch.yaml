# Data: FOEN, MeteoSwiss, swisstopo and GLAMOS, from the hydrobricks examples.
format: 1
name: Rhône at Gletsch, from the glaciers of 1973
period: [1981-01-01, 2020-12-31]

basin:
  dem: $HYDROSNOW_DATA/basins/gletsch/dem.tif
  outline: $HYDROSNOW_DATA/basins/gletsch/outline.shp
  glaciers: $HYDROSNOW_DATA/basins/gletsch/glaciers/sgi_1973.shp

forcing:
  - file: $HYDROSNOW_DATA/basins/gletsch/meteo.csv
    elevation: 2702
    variables:
      precipitation: {column: precip(mm/day), units: mm}
      temperature: {column: temp(C), units: degC}
      potential_evaporation: {column: pet_sim(mm/day), units: mm}

gauges:
  - {name: Gletsch, file: $HYDROSNOW_DATA/basins/gletsch/discharge.csv, column: Discharge (m3/s), units: m3/s}

model:
  glaciers: {date: 1973}

glacier_observations:
  mass_balance: $HYDROSNOW_DATA/basins/gletsch/glaciers/massbalance_fixdate.csv
  area: {2010: 16.4}

calibration:
  period: [1983-01-01, 2000-12-31]
  validation: [2001-01-01, 2020-12-31]
