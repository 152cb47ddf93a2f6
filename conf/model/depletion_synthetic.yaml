# The squid left in mid-season, and the week in which to close, on a synthetic example
defaults:
  - depletion_schema
  - _self_

preset: depletion_synthetic
title: A synthetic squid season
source: Synthetic data, simulated with 180 million squid and a pulse of 110 million in week 8.

# A row a day or week, with no gap: period, catch, effort; and mean_weight if the catch is a weight.
data: builtin:depletion_synthetic/season.csv

pulses: [] # periods in which recruits are known to arrive, such as [8]
find_pulses: 2 # looks for up to this many more

# Each is a fixed value, or null to fit it.
natural_mortality: 0.05 # per period
effort_exponent: 1
abundance_exponent: 1 # below 1, catch rates hold up as the stock falls

target_share: 0.4 # close when the stock is this share of what no fishing would have left
