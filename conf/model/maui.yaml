# Depletion of Maui's dolphin by setnets, 1970-2009, in nine scenarios (MacKenzie 2021)
defaults:
  - bycatch_schema
  - _self_

preset: maui
title: Maui's dolphin and setnets
source: >-
  MacKenzie (2021), An updated assessment of historical impact of setnet fisheries on Maui's
  dolphin, IWC paper SC/68C/HIM/14. Effort: Davies et al. (2008).
notes:
  - >-
    The effort comes from a damaged scan: 30 of its 576 values lost their last digits and 7 are
    interpolated. The file's Reading column marks them.

analysis: scenarios # or fit (see bycatch_fit), bayes (maui_bayes), age_structured (maui_age)

# year, area, effort (km of net), and optionally target and season. Rows are summed.
effort: builtin:maui/setnet_effort.csv
# A row an area: area, area_km2, abundance.
areas: builtin:maui/areas.csv
# year, area, captures, observed_effort (km), area_km2 and one or more abundance columns; or null.
captures: builtin:maui/observed_captures.csv

targets: [] # the target species whose effort counts; empty for all
adjustments: # in this order
  scale: [[2007, 2]] # [year, factor]: the records of 2007 cover half a year
  copy: [[2007, 2008]] # [from year, to year]
  fill: [[1989, 40, 600], [1989, 41, 350], [1989, 42, 730], [1989, 45, 160]] # [year, area, km]
first_year: 1970 # the population is at K; null for the first year with effort
early_effort: constant # before the records: constant at their early mean, or a ramp up to it
early_years: 3 # recorded years in that mean
ramp_from: 0.15 # the ramp's first value, as a share of that mean

abundance:
  year: 2004 # of the abundances in the areas file
  cv: 0.44 # of their total, as a fraction
  total: null # scales them to this total
max_growth: 1.033 # λ, the yearly multiplier of a very small population
max_growth_range: [1.018, 1.049] # scenarios draw λ uniformly from this; null for max_growth

# The source leaves these out.
movement: 0 # the share of the animals that settle afresh each year, in proportion to K
unseen_deaths: 0 # deaths in nets that no observer would see, for each capture

calibration:
  initial_total: 2200 # animals in first_year, which gives the rate "calibrated"; or null
observed: # which row of observed_rates.csv gives the rate "observed"
  abundance_source: mc_a
  strata: separate

draws: 5000
# A rate is captures per animal for each metre of net per km²: a number, calibrated or observed.
scenarios:
  M_SD: {rate: calibrated}
  M_SD_35: {rate: calibrated, rate_factor: 0.35}
  M_SD_30: {rate: calibrated, rate_factor: 0.3}
  M_SD_25: {rate: calibrated, rate_factor: 0.25}
  M_SD_20: {rate: calibrated, rate_factor: 0.2}
  M_SD_15: {rate: calibrated, rate_factor: 0.15}
  INCR_78: {rate: 0.000078, early_effort: ramp}
  # λ from exp(0.025) to exp(0.067).
  INCR_78_R: {rate: 0.000078, early_effort: ramp, max_growth_range: [1.025315, 1.069295]}
  # Not in the source: the rate is drawn too, from the uncertainty of the observed captures.
  INCR_78_U: {rate: observed, uncertain_rate: true, early_effort: ramp}
only_scenarios: [] # the names to run; empty for all

# The source has neither of these, so their values are this library's choices.
projection:
  years: 50 # 0 for none
  effort: [0, 0.5, 1] # multiples of the last year's
  recovery_level: 0.8 # as a share of the first year's abundance
  recovery_chance: 0.8 # the largest effort that gives this chance of that level is sought
  chance: false # true for whole animals, born and dying at random
  risk_below: null # gives the risk of falling below this many animals
pbr: # potential biological removal
  r_max: null # null for max_growth - 1
  recovery_factor: 0.1 # the usual value for an endangered population
