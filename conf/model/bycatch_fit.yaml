# Entanglement rates fitted to surveys and observed captures, on a synthetic example
defaults:
  - bycatch_schema
  - _self_

preset: bycatch_fit
title: A synthetic porpoise population
source: Synthetic data, simulated with a rate of 0.0002 and K of 1,200, 2,500 and 600.

analysis: fit

# year, area, effort (km of net). The maui preset explains adjustments and early effort.
effort: builtin:bycatch_synthetic/effort.csv
# A row an area: area, area_km2.
areas: builtin:bycatch_synthetic/areas.csv
# year, area ("all" for a survey of every area), abundance, cv (0.3 or 30%).
surveys: builtin:bycatch_synthetic/surveys.csv
# year, area, captures, observed_effort (km); or null.
captures: builtin:bycatch_synthetic/captures.csv

max_growth: 1.04 # λ, the yearly multiplier of a very small population; not estimated
max_growth_range: null # [low, high], to carry the uncertainty in λ into the advice

fit:
  by_area: false # true for a rate in each area
  period_starts: [] # years in which a new rate begins, such as [2010]
  starts: 8 # searches, of which the best is kept
