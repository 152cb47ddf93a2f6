# Which recovery factor lets a marine mammal recover under PBR: base and bias trials (Wade 1998)
defaults:
  - harvest_rules_schema
  - _self_

preset: wade
title: Wade's trials
source: The trials of Wade (1998), as coded by Brandon et al. (2017). They describe no one population.

stock: bycatch
r_max: 0.04 # a year: a cetacean. A pinniped's is 0.12
survey_interval: 4 # years
cv: {survey: 0.2, catch: 0.3} # catch is of the deaths, about their limit
years: 100
replicates: 10000

rules:
  pbr: [0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.6, 0.75, 0.9, 1] # recovery factors
risk: {limit: 0.05} # of missing either goal

# The other three base cases, as r_max and survey CV. Each is put through the bias trials too.
other_cases: [[0.04, 0.8], [0.12, 0.2], [0.12, 0.8]]
trials: [1, 2, 3, 4, 5, 6, 7, 8]
