freezing_point:
  unit: degC
  meaning: Below it all precipitation is snow and none melts
  source: WEAP's default
  default: -5
  range: [-20, 20]
  search: [-6, 3]
  free: true
melting_point:
  unit: degC
  meaning: Above it all precipitation is rain and the whole pack may melt
  source: WEAP's default
  default: 5
  range: [-20, 40]
  search: [3, 20]
  free: true
weap_albedo:
  unit: "1"
  meaning: Albedo in the net radiation that caps the melt
  source: Ours
  default: 0.55
  range: [0, 1]
  search: [0.3, 0.85]
  free: true
extra_radiation:
  unit: W/m2
  meaning: Heat other than net radiation that is there for melt
  source: Ours
  default: 0
  range: [-200, 500]
  search: [0, 100]
  free: true
