# Quota, effort or in-season closure for an annual stock: an illustrative squid
defaults:
  - harvest_rules_schema
  - _self_

preset: squid_rules
title: An illustrative squid
notes:
  - Every value is illustrative, and describes no real stock.

stock: annual
unit: t
recruitment: 100000 # mean biomass at the opening, with no fishing
steepness: 0.6 # null makes recruitment independent of spawners
recruitment_sd: 0.6 # of its logarithm
natural_mortality: 0.06 # a week
weeks: 25
cv: {survey: 0.3} # of the survey of spawners, and of the season's F as it is judged
closure: {f: 0.06, delay: 0} # F a week while the season is open; weeks taken to close it

years: 50
replicates: 2000
# With no rules listed, all four are tried over wide ranges. For one: rules: {quota: [10000, 20000]}
least_escapement: 0.4
risk: {limit: 0.05} # the share of years with less
