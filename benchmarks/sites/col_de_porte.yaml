# Data: Morin et al. (2012). The file has no header, so columns go by number.
format: 1
name: Col de Porte
latitude: 45.30
longitude: 5.77
utc_offset: 0

basin:
  point: {elevation: 1325}

forcing:
  - file: $HYDROSNOW_DATA/sites/col_de_porte/met_CdP_0506.txt
    elevation: 1325
    temperature_height: 1.5
    wind_height: 10
    variables:
      shortwave: {column: 5, units: W/m2}
      longwave: {column: 6, units: W/m2}
      snowfall: {column: 7, units: kg m-2 s-1}
      rainfall: {column: 8, units: kg m-2 s-1}
      temperature: {column: 9, units: K}
      relative_humidity: {column: 10, units: "%"}
      wind_speed: {column: 11, units: m/s}
      pressure: {column: 12, units: Pa}

model: {snow: energy_balance}
