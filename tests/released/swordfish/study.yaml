# A copy of the swordfish preset, to edit. Paths start from this file's folder.
# Once you change a number or an input file, the preset's title, source and notes no longer label
# the results: write your own. Values that you leave as they are get named in a warning, and those
# that can only describe the preset's stock are left out.
defaults: [per_recruit_schema] # the method; nothing is inherited

# Settings whose values you have checked, and that suit your stock as they are, such as [a, b].
checked: []

# Keep this line: it is how the preset's values are told from yours.
preset: swordfish
title: Swordfish
source: >-
  South Atlantic Fishery Management Council (1985), Source Document for the Swordfish Fishery
  Management Plan.

# Ages are in years, and rates are a year.
natural_mortality: 0.16
# Length is l_inf (1 - exp(-k (age - t0))) and weight w_inf (length / l_inf)^b. Give a, of
# weight = a length^b, in place of w_inf if you like. Other growth means another stock: the
# swordfish's present, parameter_sets and ranges, below, are then dropped.
growth: {l_inf: 297, k: 0.1054, t0: -2.8671999, w_inf: 385, a: null, b: 3}
length_unit: cm # labels only
weight_unit: kg
recruit_age: 0.5
max_age: 25 # null for none

# The surface. Each is a number, a list such as [1, 2], or a range.
capture_ages: 1 to 5.5 by 0.1
f: 0.15 to 0.4 by 0.01

# Knife-edge. With an age here, the spawning potential ratio and the F of each target are given.
maturity_age: null
spr_targets: [0.2, 0.3, 0.4]

# The fishery to be judged against F_max: a capture age, with the catch's mean round weight or
# with F itself. Lists give several cases.
present:
  capture_age: [2.5, 2, 1]
  mean_weight: [68.0, 55.0, 45.1]
  f: null

# Other estimates for the stock, a row each: name, and any of l_inf, k, t0, natural_mortality,
# w_inf or a, and b. What a row leaves blank is as above.
parameter_sets: parameter_sets.csv
decimal: null # point or comma; asked for when a file does not show what 1,234 means
# Equally likely values, whose every combination gives the probability that F exceeds F_max.
# null keeps the value above. These span the parameter sets; the source gives no ranges.
ranges:
  natural_mortality: 0.14 to 0.27 by 0.01
  l_inf: 220 to 340 by 20
  k: 0.095 to 0.195 by 0.01
  t0: [-2.87, -2.45, -2.04]
