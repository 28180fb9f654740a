# Data: CAMELS-CL 5722002 (Alvarez-Garreton et al. 2018), from the DGA and CR2MET.
format: 1
name: Mapocho en Los Almendros
latitude: -33.37
longitude: -70.45
period: [1979-04-01, 2020-03-31]

basin:
  bands: $HYDROSNOW_DATA/basins/mapocho/bands.csv

forcing:
  - file: $HYDROSNOW_DATA/basins/mapocho/precip_cr2met_day.csv
    elevation: 2779
    variables:
      precipitation: {column: "5722002", units: mm}
  - file: $HYDROSNOW_DATA/basins/mapocho/tmax_cr2met_day.csv
    elevation: 2779
    variables:
      temperature_max: {column: "5722002", units: degC}
  - file: $HYDROSNOW_DATA/basins/mapocho/tmin_cr2met_day.csv
    elevation: 2779
    variables:
      temperature_min: {column: "5722002", units: degC}

gauges:
  - {name: Los Almendros, file: $HYDROSNOW_DATA/basins/mapocho/q_m3s_day.csv, column: "5722002", units: m3/s}

calibration:
  period: [1983-04-01, 2001-03-31]
  validation: [2001-04-01, 2020-03-31]

satellite:
  snow_cover:
    file: $HYDROSNOW_DATA/basins/mapocho/by_band/snow_cover/*.csv
    bands: $HYDROSNOW_DATA/basins/mapocho/by_band/Hypso.csv
