infiltration_shape:
  unit: "1"
  meaning: Shape of the infiltration curve; more gives more surface runoff (VIC's infilt)
  source: The Aconcagua study fitted 0.0005 and 0.6
  default: 0.2
  range: [0.00001, 10]
  search: [0.001, 0.8]
  log: true
  free: true
baseflow_max:
  unit: mm/day
  meaning: Baseflow of the saturated bottom layer (VIC's Dsmax)
  source: The Aconcagua study fitted 6 and 11
  default: 15
  range: [0.001, 2000]
  search: [3, 80]
  log: true
  free: true
baseflow_share:
  unit: "1"
  meaning: Share of baseflow_max at which baseflow stops being linear (VIC's Ds)
  source: Ours
  default: 0.1
  range: [0, 1]
  search: [0.003, 0.6]
  log: true
  free: true
baseflow_threshold:
  unit: "1"
  meaning: Wetness of the bottom layer above which baseflow is not linear (VIC's Ws)
  source: Ours
  default: 0.7
  range: [0.001, 1]
  search: [0.2, 0.98]
  free: true
baseflow_exponent:
  unit: "1"
  meaning: Exponent of the baseflow above the threshold (VIC's c)
  source: Liang et al. (1994)
  default: 2
  range: [1, 10]
  search: [1, 4]
top_thickness:
  unit: m
  meaning: Thickness of the top soil layer, which bare soil evaporates from
  source: The Aconcagua study
  default: 0.1
  range: [0.005, 5]
  search: [0.02, 0.3]
  log: true
  free: true
middle_thickness:
  unit: m
  meaning: Thickness of the middle soil layer
  source: The Aconcagua study
  default: 0.5
  range: [0.005, 20]
  search: [0.05, 2]
  log: true
  free: true
bottom_thickness:
  unit: m
  meaning: Thickness of the bottom soil layer, which gives the baseflow
  source: The Aconcagua study took 1, and 5 on the heights
  default: 1
  range: [0.005, 100]
  search: [0.2, 6]
  log: true
  free: true
conductivity_factor:
  unit: "1"
  meaning: Multiplies the soil's saturated conductivity
  source: The Aconcagua study needed 1.5 to 6.5
  default: 1
  range: [0.0001, 10000]
  search: [0.1, 30]
  log: true
  free: true
vegetation_factor:
  unit: "1"
  meaning: Multiplies leaf area and the share of a tile that plants cover
  source: Ours
  default: 1
  range: [0, 5]
  search: [0.1, 2]
  free: true
stomatal_factor:
  unit: "1"
  meaning: Multiplies the plants' least stomatal resistance
  source: Ours
  default: 1
  range: [0.01, 100]
  search: [0.4, 4]
  log: true
leaf_capacity:
  unit: mm
  meaning: Rain that a unit of leaf area holds
  source: Dickinson (1984), as in the Aconcagua study
  default: 0.2
  range: [0, 2]
  search: [0.05, 0.5]
initial_baseflow:
  unit: mm/day
  meaning: Baseflow at the start, which sets the bottom layer's water unless the basin's tables give it
  source: Ours
  default: 0.5
  range: [0, 100]
  search: [0.05, 3]
