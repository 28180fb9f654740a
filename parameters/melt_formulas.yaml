formula_factor:
  unit: "1"
  meaning: Multiplies the formula's melt
  source: Ours; 1 is the formula as published
  default: 1
  range: [0, 10]
  search: [0.3, 2]
  free: true
formula_offset:
  unit: mm/day
  meaning: Is added to the formula's melt
  source: Ours; 0 is the formula as published
  default: 0
  range: [-50, 50]
  search: [-15, 5]
  free: true
formula_cover_swe:
  unit: mm
  meaning: Snow that covers 63% of the ground; a point is covered by any snow
  source: Ours
  default: 30
  range: [0.1, 2000]
  search: [5, 600]
  log: true
  free: true
formula_surface_temperature:
  unit: degC
  meaning: The day's mean temperature of the snow's surface
  source: Peña et al. (1985), section 5
  default: -2
  range: [-15, 0]
formula_spring_albedo:
  unit: "1"
  meaning: Albedo of old snow up to October (April in the north); it falls by 0.1 in the next four months
  source: Peña et al. (1985), section 5
  default: 0.6
  range: [0.2, 0.85]
formula_ice_albedo:
  unit: "1"
  meaning: Albedo of a glacier without the season's snow
  source: Peña et al. (1985), section 5, for the snow of earlier years
  default: 0.45
  range: [0.05, 0.85]
  search: [0.15, 0.55]
  free: true
