# A copy of the maui_age preset, to edit. Paths start from this file's folder.
# Once you change a number or an input file, the preset's title, source and notes no longer label
# the results: write your own. Values that you leave as they are get named in a warning, and those
# that can only describe the preset's stock are left out.
defaults: [bycatch_schema] # the method; nothing is inherited

# Settings whose values you have checked, and that suit your stock as they are, such as [a, b].
checked: [abundance.total, age.maturity_50]

# Keep this line: it is how the preset's values are told from yours.
preset: maui_age
title: Maui's dolphin and setnets, with age structure
source: >-
  MacKenzie (2021), An updated assessment of historical impact of setnet fisheries on Maui's
  dolphin, IWC paper SC/68C/HIM/14. Effort: Davies et al. (2008).
notes:
  - >-
    The source does not give this model's equations. They are this library's own, as are the
    values for survival, vulnerability and the inshore shares, so the published figures differ.
  - >-
    The effort comes from a damaged scan: the file's Reading column marks the inexact values.

# This analysis does not use captures, abundance.cv, max_growth_range, or any of the settings from
# calibration to pbr.
analysis: age_structured # one of scenarios (the maui preset), fit (bycatch_fit), age_structured (maui_age)

# year, area, effort (km of net), and optionally target and season. Rows are summed.
effort: own_setnet_effort.csv
# A row an area: area, area_km2, abundance.
areas: own_areas.csv
# year, area, captures, observed_effort (km), area_km2 and one or more abundance columns; or null.
captures: observed_captures.csv
# Leave this as it is. With other areas, the facts below that you do not change are left out.
preset_areas: ["40", "41", "42", "45"]

# The areas file also needs inshore_effort_share, from 0 to 1.
targets: [Other] # the target species whose effort counts; empty for all
adjustments: # in this order
  scale: [[2007, 2]] # [year, factor]: the records of 2007 cover half a year
  copy: [[2007, 2008]] # [from year, to year]
  # Our assumption: this target's mean of 1988 and 1990.
  fill: [[1989, 40, 386.5], [1989, 41, 297.5], [1989, 42, 326.75], [1989, 45, 15.15]] # [year, area, km]
first_year: 1970 # the population is at K; null for the first year with effort
early_effort: ramp # before the records: constant at their early mean, or a ramp up to it
early_years: 3 # recorded years in that mean
ramp_from: 0.15 # the ramp's first value, as a share of that mean

abundance:
  year: 2010 # of the abundances in the areas file
  cv: 0.44 # of their total, as a fraction
  total: 134 # scales them to this total
max_growth: 1.033 # λ, the yearly multiplier of a very small population
max_growth_range: [1.018, 1.049] # scenarios draw λ uniformly from this; null for max_growth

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
pbr: # potential biological removal
  r_max: null # null for max_growth - 1
  recovery_factor: 0.1 # the usual value for an endangered population

age:
  # Captures per vulnerable animal for each metre of net per nmi².
  catchability: [0, 0.00001, 0.00002, 0.0001]
  maturity_50: 7.16 # the age at which half are mature
  maturity_50_to_95: 2.73 # years from then until 95% are
  # The rest are our assumptions, and were not tuned to the published figures.
  plus_group: 20 # this age holds all older animals too
  calf_survival: 0.8 # through the first year, without nets
  adult_survival: 0.94 # through each later year
  vulnerability: [1, 1, 1, 0.75, 0.5] # from age 0; the last value holds for older ages
  inshore_animal_share: 0.75
  inshore_area_share: 0.3

published: # [counting rule, catchability, K, status], shown beside the results
  - [inshore_without_calves, 0.00015, 227, null]
  - [inshore_without_calves, 0.000048, 201, null]
  - [inshore_without_calves, 0.000044, 199, null]
  - [without_calves, 0.00015, 188, 0.81]
  - [without_calves, 0.000048, 167, 0.88]
  - [without_calves, 0, 158, 0.94]
