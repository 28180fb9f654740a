# Data: MOD10A1 (NASA NSIDC), SRTM, and CAMELS-CL 5722002 (Alvarez-Garreton et al. 2018).
# Cloud filling needs no weather, so the period is only there for the file to load.
format: 1
name: Mapocho en Los Almendros
period: [2019-04-01, 2020-03-31]

basin:
  dem: $HYDROSNOW_DATA/dem/*
  outline: $HYDROSNOW_DATA/basins/mapocho/polygon.shp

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

satellite:
  snow_cover: $HYDROSNOW_DATA/basins/mapocho/mod10a1/*.tif
