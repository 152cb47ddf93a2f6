# A copy of the shrimp preset, to edit. Paths start from this file's folder.
# Once you change a number or an input file, the preset's title, source and notes no longer label
# the results: write your own. Values that you leave as they are get named in a warning, and those
# that can only describe the preset's stock are left out.
defaults: [cohort_schema] # the method; nothing is inherited

# Settings whose values you have checked, and that suit your stock as they are, such as [a, b].
checked: []

# Keep this line: it is how the preset's values are told from yours.
preset: shrimp
title: Sofala Bank shrimp
source: >-
  A bioeconomic study of the shallow-water shrimp fishery of Sofala Bank, Mozambique (about 2005).
  Costs: Almeida (2004).
notes:
  - >-
    The source study gives no ranges for M, recruitment or price. The preset's, under
    model.uncertainty, are illustrative.

start: 01-01 # the date of day 1; every date is month-day
days: 365 # the cohort's life, at most 365; there is no leap day
recruits: 1.997e9 # the number alive on day 0
recruit_length_mm: 0 # their length then
natural_mortality: 2.16 # a year
# A row a growth curve: l_inf_mm, k_per_year, weight_a, weight_b (weight in g = a L^b).
# For L in cm, head the first column l_inf_cm.
# The central results use each column's mean; the rows are the uncertainty in growth.
growth: growth_parameters.csv
decimal: null # point or comma; asked for when a file does not show what 1,234 means

currency: USD # a label only
price_per_kg: 10
vessel_cost: 261300 # a vessel a year
day_cost: 1343.7735849056603 # a vessel a fishing day: 356,100 over 265 days
discount_rate: 0.085 # a year, continuous

# F a vessel day. null solves it from the reference season. The source study's is 0.000187.
catchability: null
reference: {vessels: 113, vessel_days: 19315, opens: 03-15, closes: 12-16, catch_t: 8637} # 2002
# F a year while the season is open, whatever the fleet, as in the source study. null omits it.
fixed_f: 2.1

# A row a season to evaluate: vessels, vessel_days, opens, closes. null for none.
# These and fixed_f are dropped for another growth table unless you set them.
scenarios: scenarios.csv
fleets: 1 to 400 by 1 # the sizes searched, each with every opening and closing day
fishing_share: 0.735 # of the open days, that each vessel fishes in the search

# Multiples of the values above. Each is uniform, beta, triangular or lognormal; "value: 1" is certain.
uncertainty:
  natural_mortality: {distribution: lognormal, median: 1, cv: 0.2, points: 9}
  recruits: {distribution: lognormal, median: 1, cv: 0.2, points: 9}
  price: {distribution: lognormal, median: 1, cv: 0.2, points: 9}
