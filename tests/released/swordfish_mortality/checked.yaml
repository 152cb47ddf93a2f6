# A copy of the swordfish_mortality preset, to edit. Paths start from this file's folder.
# Once you change a number or an input file, the preset's title, source and notes no longer label
# the results: write your own. Values that you leave as they are get named in a warning, and those
# that can only describe the preset's stock are left out.
defaults: [mortality_schema] # the method; nothing is inherited

# Settings whose values you have checked, and that suit your stock as they are, such as [a, b].
checked: [temperature, length_unit]

# Keep this line: it is how the preset's values are told from yours.
preset: swordfish_mortality
title: Swordfish
source: >-
  South Atlantic Fishery Management Council (1985), Source Document for the Swordfish Fishery
  Management Plan.

# A row an estimate: cutoff_length, and the mean_length of the fish at or above it. Other columns
# label the rows. CSV, TSV or book.xlsx#Sheet.
mean_lengths: own_mean_lengths.csv
# In its place, a sample of lengths, weights or ages: a row a fish, or a row a class with a count.
sample: null
# The sample's headers. Name one of length, weight and age; group is a header or a list of them.
columns: {length: null, weight: null, age: null, count: null, group: null}
decimal: null # point or comma; asked for when a file does not show what 1,234 means
# The first length, or age, that is fully caught; it is included. A length for a sample of weights
# too. null takes each group's mode.
cutoff: null
# For lengths and weights. k is a year, and may be a list. With your own data the swordfish's
# growth, length_unit and temperature are dropped: give your own.
growth: {l_inf: 60, k: 0.2}
length_unit: cm # of l_inf: mm, cm, m or in. Only Pauly's M needs it.
# For a sample of weights, in the unit g, kg, lb or t. Round weight in kg is a length^b, and a
# dressed weight is dressed_share of that. Swordfish in cm: a 2.94e-6, b 3.2828, dressed_share 0.75.
weight: {unit: null, a: null, b: null, dressed_share: null}

# null is both beverton_holt and ssentongo_larkin for lengths and weights, and both
# chapman_robson and catch_curve for ages.
methods: null
resamples: 2000 # of the bootstrap
confidence: 0.95

# Each of these that is given yields an M, and so an F = Z - M.
natural_mortality: null # a year
temperature: 15 # mean of the habitat in °C, for Pauly's M
max_age: null # years, for Hewitt and Hoenig's M
