mean_wind:
  unit: m/s
  meaning: Wind speed at the measuring height, where the forcing gives none
  source: Allen et al. (1998) suggest 2 m/s at 2 m, which is 2.7 m/s at 10 m
  default: 2.7
  range: [0, 30]
  search: [0.7, 8]
  log: true
  free: true
dew_depression:
  unit: degC
  meaning: How far a dry day's dew point lies below its lowest temperature, where the forcing gives no humidity
  source: Allen et al. (1998) take 0 in humid and 2 to 3 in arid lowlands; dry mountains need more
  default: 3
  range: [-5, 30]
  search: [0, 14]
  free: true
shortwave_factor:
  unit: "1"
  meaning: Multiplies the estimated shortwave
  source: Ours
  default: 1
  range: [0, 2]
  search: [0.75, 1.15]
longwave_factor:
  unit: "1"
  meaning: Multiplies the estimated longwave
  source: Ours; the formulas err by about a tenth
  default: 1
  range: [0.5, 1.5]
  search: [0.85, 1.15]
  free: true
