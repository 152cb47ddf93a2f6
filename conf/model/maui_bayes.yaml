# Maui's dolphin: a Bayesian fit to the observed captures and the 2004 abundance
defaults:
  - bycatch_schema
  - _self_

preset: maui_bayes
title: Maui's dolphin and setnets, fitted with priors
source: >-
  Data: MacKenzie (2021), An updated assessment of historical impact of setnet fisheries on Maui's
  dolphin, IWC paper SC/68C/HIM/14. Effort: Davies et al. (2008). The fit is this library's own.
notes:
  - >-
    The data cannot tell whether the rate holds for Maui's dolphin: all 8 captures were observed in
    other waters, and one abundance estimate shows no trend. The older estimate of the abundance in
    those waters (model.observed.abundance_source=davies) makes the rate about three times as high.
  - >-
    The effort comes from a damaged scan: the file's Reading column marks the inexact values.

analysis: bayes # or fit, for maximum likelihood

# year, area, effort (km of net), and optionally target and season. Rows are summed.
effort: builtin:maui/setnet_effort.csv
# A row an area: area, area_km2, abundance. A table of surveys can replace that last column.
areas: builtin:maui/areas.csv
# year, area, captures, observed_effort (km) and, for other waters, area_km2 and abundance; or null.
captures: builtin:maui/observed_captures.csv
observed:
  abundance_source: mc_a # which of that table's abundance columns

adjustments: # to the effort, as the maui preset explains
  scale: [[2007, 2]]
  copy: [[2007, 2008]]
  fill: [[1989, 40, 600], [1989, 41, 350], [1989, 42, 730], [1989, 45, 160]]
first_year: 1970 # the population is at K
early_effort: constant # before the records: constant at their early mean, or a ramp up to it
ramp_from: 0.15 # the ramp's first value, as a share of that mean

abundance:
  year: 2004 # of the abundances in the areas file
  cv: 0.44 # of their total, as a fraction
max_growth: 1.033 # λ, for the checks by likelihood
max_growth_range: [1.018, 1.049] # λ's prior is uniform on this
priors: # each is [low, high], which hold 95% of a log-normal; null for a wide one
  rate: null
  capacity: null # of all areas together

fit:
  other_rates: {calibrated: 0.0005, observed: 0.000078} # the source's two, shown beside ours

projection:
  years: 50 # 0 for none
  effort: [0, 0.5, 1] # multiples of the last year's
  recovery_level: 0.8 # as a share of the first year's abundance
  recovery_chance: 0.8 # the largest effort that gives this chance of that level is sought
pbr:
  recovery_factor: 0.1 # the usual value for an endangered population
