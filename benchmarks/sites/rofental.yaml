# Data: the openAMUNDSEN example (University of Innsbruck); Sentinel-2 snow maps from CNES Theia.
# The step, lapse rates, gradient (the winter's mean) and a correction for unshielded gauges follow that example.
format: 1
name: Rofental
utc_offset: 1
period: [2019-10-01, 2020-07-05]
time_step: 3h

basin:
  dem: $HYDROSNOW_DATA/rofental/grids/dem_rofental_100.asc
  outline: $HYDROSNOW_DATA/rofental/grids/roi_rofental_100.asc
  glaciers: $HYDROSNOW_DATA/rofental/grids/glaciers_rofental_100.asc
  crs: EPSG:32632
  layout: fine

forcing:
  - file: $HYDROSNOW_DATA/rofental/stations/bellavista.csv
    name: Bella Vista
    elevation: 2805
    latitude: 46.78263
    longitude: 10.79246
    variables: &station
      precipitation: {column: precip, units: mm}
      temperature: {column: temp, units: K}
      shortwave: {column: sw_in, units: W/m2}
      relative_humidity: {column: rel_hum, units: "%"}
      wind_speed: {column: wind_speed, units: m/s}
  - file: $HYDROSNOW_DATA/rofental/stations/proviantdepot.csv
    name: Proviantdepot
    elevation: 2659
    latitude: 46.82847
    longitude: 10.82747
    variables: *station
  - file: $HYDROSNOW_DATA/rofental/stations/latschbloder.csv
    name: Latschbloder
    elevation: 2919
    latitude: 46.80105
    longitude: 10.80658
    variables: *station

model:
  snow: energy_balance
  energy_balance: {undercatch: unshielded}

parameters:
  lapse_rate: [-2.6, -3.5, -4.7, -5.3, -5.2, -5.3, -4.9, -4.7, -4.2, -3.3, -3.5, -3.1]
  precipitation_gradient: 0.39

snow_observations:
  - name: Sentinel-2
    maps: $HYDROSNOW_DATA/rofental/validation/*.tif
  - name: Proviantdepot
    file: $HYDROSNOW_DATA/rofental/validation/obs_snow_depth.csv
    location: [10.82747, 46.82847]
    variables:
      snow_depth: {column: snow_depth, units: m}

outputs:
  variables: [swe, snow_cover, snow_depth]
  at: [2020-04-11 11:00, 2020-04-23 11:00, 2020-05-08 11:00, 2020-05-21 11:00, 2020-06-02 11:00, 2020-07-05 11:00]
