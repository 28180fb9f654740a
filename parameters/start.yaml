spin_up_years:
  unit: year
  meaning: How long the first two years' weather is repeated before the run, to settle the slow stores
  source: Ours; calibrate sets it so that eight years, the warm-up included, precede the fit
  default: 0
  range: [0, 200]
