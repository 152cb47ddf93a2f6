# Status, diagnostics and catch advice from a state-space production model: a synthetic stock
defaults:
  - state_space_schema
  - _self_

preset: state_space_example
title: A synthetic stock
source: Synthetic data, from a Schaefer stock with a K of 50,000 t.

# A row a year: year, catch and one or more indices. Leave a cell blank where it is not known.
data: builtin:state_space_synthetic/series.csv
columns: {index: [survey, cpue]} # your headers; null takes a column named index or cpue
index_timing: [0.25, 0.5] # of each index, as a fraction of the year

fit: laplace # in continuous time; or bayes, which is yearly and takes index_timing: null
shape: null # 2 is Schaefer's curve and 1 is Fox's; null fits it
priors: # log-normal; null keeps the fit's default
  r: {median: null, sd: null} # a year
  initial_depletion: {median: null, sd: null} # the first B/K

peels: 5 # years of retrospective and hindcast
advice_year: null # the first after the data
catches: null # to project, such as "3000 to 7000 by 500"; null is from 0 to 1.5 MSY
projection_years: 10
