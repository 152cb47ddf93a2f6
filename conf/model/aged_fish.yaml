# Growth and length-weight curves by sex, on synthetic fish
defaults:
  - growth_schema
  - _self_

preset: aged_fish
title: A synthetic bream
source: >-
  Synthetic data, simulated with L∞ 62 cm (females) and 56 cm (males), K 0.22 and 0.25, t0 -0.5, and
  Z 0.5 from age 3.

# A row a fish: length, and one or both of age (in years) and weight. CSV, TSV or book.xlsx#Sheet.
data: builtin:bream_synthetic/fish.csv
# The table's headers, where they are not these names. group is a header, or a list of them.
columns: {age: null, length: null, weight: null, count: null, group: sex}
length_unit: null # mm, cm, m or in; null takes the header's
weight_unit: null # g, kg, lb or t

t0: null # a number holds it, which helps where young fish are missing
resamples: 2000 # of the bootstrap
confidence: 0.95
