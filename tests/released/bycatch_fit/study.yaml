# A copy of the bycatch_fit preset, to edit. Paths start from this file's folder.
# Once you change a number or an input file, the preset's title, source and notes no longer label
# the results: write your own. Values that you leave as they are get named in a warning, and those
# that can only describe the preset's stock are left out.
defaults: [bycatch_schema] # the method; nothing is inherited

# Settings whose values you have checked, and that suit your stock as they are, such as [a, b].
checked: []

# Keep this line: it is how the preset's values are told from yours.
preset: bycatch_fit
title: A synthetic porpoise population
source: Synthetic data, simulated with a rate of 0.0002 and K of 1,200, 2,500 and 600.

analysis: fit

# year, area, effort (km of net). The maui preset explains adjustments and early effort.
effort: effort.csv
# A row an area: area, area_km2.
areas: areas.csv
# year, area ("all" for a survey of every area), abundance, cv (0.3 or 30%).
surveys: surveys.csv
# year, area, captures, observed_effort (km); or null.
captures: captures.csv
# Leave this as it is. With other areas, the example's surveys and captures are left out.
preset_areas: [synthetic_north, synthetic_centre, synthetic_south]

max_growth: 1.04 # λ, the yearly multiplier of a very small population; not estimated

fit:
  by_area: false # true for a rate in each area
  period_starts: [] # years in which a new rate begins, such as [2010]
  starts: 8 # searches, of which the best is kept
