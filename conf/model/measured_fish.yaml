# Spawning potential from a sample of lengths, on synthetic fish
defaults:
  - length_spr_schema
  - _self_

preset: measured_fish
title: A synthetic bream
source: >-
  Synthetic data: 1,500 fish drawn from the model itself, with F/M 1.2 and selection at 26 and 32 cm.

# A row a fish, or a row a class's midpoint with a count. CSV, TSV or book.xlsx#Sheet.
data: builtin:bream_synthetic/lengths.csv
# With your own data these three are dropped: give your own.
l_inf: 60
m_over_k: 1.2
maturity: [32, 38] # the lengths at which 50% and 95% are mature

spr_target: 0.4
resamples: 1000 # of the bootstrap
confidence: 0.95
