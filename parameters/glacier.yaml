ice_melt_factor:
  unit: mm/degC/day
  meaning: Melt of bare ice for a degree-day
  source: Del Río (2015) takes 5 to 20; debris-covered ice melts less
  default: 7
  range: [0, 40]
  search: [2, 20]
  log: true
  free: true
glacier_snow_time:
  unit: day
  meaning: Residence time of snowmelt and rain in the glacier
  source: Del Río (2015) takes 4 to 18; small glaciers drain faster
  default: 5
  range: [0.01, 365]
  search: [0.5, 18]
  log: true
  free: true
glacier_ice_time:
  unit: day
  meaning: Residence time of ice melt in the glacier
  source: Del Río (2015)
  default: 1.5
  range: [0.01, 365]
  search: [0.2, 15]
  log: true
  free: true
firn_limit:
  unit: mm
  meaning: Snow on a glacier beyond which it turns to ice
  source: Ours
  default: 3000
  range: [10, 100000]
  search: [1000, 6000]
  log: true
snow_holding:
  unit: mm
  meaning: Snow on the ground beyond which it slides to lower units
  source: Ours
  default: 1500
  range: [10, 1000000]
  search: [500, 4000]
  log: true
  free: true
