# Data: MODIS MOD10A1 (NASA), SRTM, CAMELS-CL's outline, and weather for each band of 250 m.
format: 1
name: Mapocho en Los Almendros
period: [2021-04-01, 2023-01-30]

basin:
  dem: $HYDROSNOW_DATA/dem/*
  outline: $HYDROSNOW_DATA/basins/mapocho/polygon.shp

forcing_options: {interpolation: nearest_elevation}
forcing:
  - {file: $HYDROSNOW_DATA/basins/mapocho/by_band/precipitacion_actual.csv, elevation: 1391, variables: {precipitation: {column: "2", units: mm}}}
  - {file: $HYDROSNOW_DATA/basins/mapocho/by_band/precipitacion_actual.csv, elevation: 1875, variables: {precipitation: {column: "4", units: mm}}}
  - {file: $HYDROSNOW_DATA/basins/mapocho/by_band/precipitacion_actual.csv, elevation: 2379, variables: {precipitation: {column: "6", units: mm}}}
  - {file: $HYDROSNOW_DATA/basins/mapocho/by_band/precipitacion_actual.csv, elevation: 2874, variables: {precipitation: {column: "8", units: mm}}}
  - {file: $HYDROSNOW_DATA/basins/mapocho/by_band/precipitacion_actual.csv, elevation: 3381, variables: {precipitation: {column: "10", units: mm}}}
  - {file: $HYDROSNOW_DATA/basins/mapocho/by_band/precipitacion_actual.csv, elevation: 3866, variables: {precipitation: {column: "12", units: mm}}}
  - {file: $HYDROSNOW_DATA/basins/mapocho/by_band/precipitacion_actual.csv, elevation: 4367, variables: {precipitation: {column: "14", units: mm}}}
  - {file: $HYDROSNOW_DATA/basins/mapocho/by_band/precipitacion_actual.csv, elevation: 4849, variables: {precipitation: {column: "16", units: mm}}}
  - {file: $HYDROSNOW_DATA/basins/mapocho/by_band/precipitacion_actual.csv, elevation: 5311, variables: {precipitation: {column: "18", units: mm}}}
  - {file: $HYDROSNOW_DATA/basins/mapocho/by_band/temperatura_actual.csv, elevation: 1391, variables: {temperature: {column: "2", units: degC}}}
  - {file: $HYDROSNOW_DATA/basins/mapocho/by_band/temperatura_actual.csv, elevation: 1875, variables: {temperature: {column: "4", units: degC}}}
  - {file: $HYDROSNOW_DATA/basins/mapocho/by_band/temperatura_actual.csv, elevation: 2379, variables: {temperature: {column: "6", units: degC}}}
  - {file: $HYDROSNOW_DATA/basins/mapocho/by_band/temperatura_actual.csv, elevation: 2874, variables: {temperature: {column: "8", units: degC}}}
  - {file: $HYDROSNOW_DATA/basins/mapocho/by_band/temperatura_actual.csv, elevation: 3381, variables: {temperature: {column: "10", units: degC}}}
  - {file: $HYDROSNOW_DATA/basins/mapocho/by_band/temperatura_actual.csv, elevation: 3866, variables: {temperature: {column: "12", units: degC}}}
  - {file: $HYDROSNOW_DATA/basins/mapocho/by_band/temperatura_actual.csv, elevation: 4367, variables: {temperature: {column: "14", units: degC}}}
  - {file: $HYDROSNOW_DATA/basins/mapocho/by_band/temperatura_actual.csv, elevation: 4849, variables: {temperature: {column: "16", units: degC}}}
  - {file: $HYDROSNOW_DATA/basins/mapocho/by_band/temperatura_actual.csv, elevation: 5311, variables: {temperature: {column: "18", units: degC}}}

satellite: {snow_cover: $HYDROSNOW_DATA/basins/mapocho/mod10a1/*.tif}
