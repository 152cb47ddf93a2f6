# Seven harvest rules tuned to a risk of 5%: Sofala Bank shrimp, with illustrative errors
defaults:
  - harvest_rules_schema
  - _self_

preset: shrimp_rules
title: Sofala Bank shrimp, as an illustration
source: >-
  r, K and the 1999 biomass: a bioeconomic study of the shallow-water shrimp fishery of Sofala Bank,
  Mozambique (about 2005).
notes:
  - >-
    This is an illustration, and no advice. The errors, the lag and the lengths are illustrative, and
    r and K are the source study's rounded ones.

stock: surplus
unit: t
r: 2.3171 # a year
k: 11585.5
initial_status: 0.2 # 2,310 t in 1999, the last year with a biomass
steps_a_year: 12 # the study's model is continuous, and a yearly step at this r would swing

# Illustrative.
cv: {process: 0.2, survey: 0.3, catch: 0.1}
lag: 1 # years from data to advice
ices: {length_at_capture: 25, l_inf: 65} # only their ratio matters

years: 30
replicates: 2000
# With no rules listed, all seven are tried over wide ranges. For one: rules: {constant_f: [0.5, 0.8]}
risk: {limit: 0.05, from_year: 5} # the stock starts below its limit, and is given five years
