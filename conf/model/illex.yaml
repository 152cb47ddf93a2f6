# Escapement risk of alternative Illex squid quotas, 1997-2022 (Rago 2023)
defaults:
  - escapement_schema
  - _self_

preset: illex
title: Northern shortfin squid (Illex)
source: >-
  Rago (2023), Evaluation of Alternative Catch Limits for Illex. Landings and surveys:
  NOAA Northeast Fisheries Science Center and the Mid-Atlantic Fishery Management Council.
notes:
  - The 2022 row of the data is a placeholder in Rago (2023), a copy of 2021.

# A row a year: year, catch, index (swept-area biomass after the season, in the catch's unit),
# and optionally cv (percent) and spring_index. CSV, TSV or book.xlsx#Sheet. The R program's
# headers work too: Catch.t, I.f.t, cv.f.t and I.s.t. Its cv.s.t is not used.
data: builtin:illex/catch_survey_data.csv
# Your headers, where they are none of those.
columns: {year: null, catch: null, index: null, cv: null, spring_index: null}
cv_unit: null # percent or fraction; asked for when half the CVs or more are below 1
decimal: null # point or comma; asked for when a file does not show what 1,234 means
unit: t # of catch, index and quotas; a label only
first_year: null # the years to use; null for all
last_year: null
#year_discount: 0.9 # in the mean risk, a year counts this share of the next

# A range, a list such as [30000, 40000], or a file with a column "quota".
quotas: 24000 to 60000 by 1000

weeks: 25 # length of the season
# The index over catchability × availability is the whole stock's biomass. Each of these three is
# uniform (min, max), triangular (and mode), beta (and alpha, beta) or lognormal (median, cv), or is
# fixed, as in {value: 0.5}.
catchability: {distribution: uniform, min: 0.078, max: 0.325, points: 25}
availability: {distribution: uniform, min: 0.37, max: 0.73, points: 20}
natural_mortality: {distribution: uniform, min: 0.01, max: 0.13, points: 20} # a week
# The stock is closed, as published. To open it, give either of these, as a value or as above:
#immigration: 0.5 # the share of the season's stock that arrives during it
#growth: 0.06 # of weight, a week; natural_mortality is then of numbers alone
# normal, lognormal or none; min and max are quantiles of the survey's error.
survey_error: {distribution: normal, min: 0.1, max: 0.9, points: 25}
# A file of ranges in the R program's layout, whose rows replace min, max and points above.
parameters: null
f_warning: 5 # warn of cells whose F at the observed catch reaches this

# Which biomass stays fixed as the catch changes: final_biomass, initial_biomass or both.
basis: both
thresholds:
  escapement: [0.35, 0.4, 0.5, 0.6, 0.75] # the risk of falling below; the middle one is printed
  f_over_m: [0.33, 0.5, 0.666, 1, 1.5] # the risk of rising above
joint_f_over_m: 1 # joint risk: escapement below its threshold and F/M above this
quantiles: 0 to 1 by 0.01 # of percentiles.csv and ratios.csv

stock_status: [0.5, 1, 1.5] # B/B_MSY, for which advice is given
# The acceptable risk P* is linear through these points and flat outside (50 CFR 648.21).
risk_policy:
  stock_status: [0.1, 1, 1.5]
  p_star: [0, 0.45, 0.49]
ofl_cv: [0.6, 1, 1.5] # CVs of the overfishing limit, for ABC/OFL

engine: auto # ranked, dense, or auto for the faster; the results are the same
legacy: false # true also writes the R program's two files, under legacy/
# Values of a season's F to mark in the full report's figures, or []. Those of Illex come from
# vessel positions in 2019 (Rago 2021, as cited in Rago 2023).
reference_f: [0.082, 0.167]
