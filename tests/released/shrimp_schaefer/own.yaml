# A copy of the shrimp_schaefer preset, to edit. Paths start from this file's folder.
# Once you change a number or an input file, the preset's title, source and notes no longer label
# the results: write your own. Values that you leave as they are get named in a warning, and those
# that can only describe the preset's stock are left out.
defaults: [surplus_schema] # the method; nothing is inherited

# Settings whose values you have checked, and that suit your stock as they are, such as [a, b].
checked: []

# Keep this line: it is how the preset's values are told from yours.
preset: shrimp_schaefer
title: Sofala Bank shrimp
source: >-
  A bioeconomic study of the shallow-water shrimp fishery of Sofala Bank, Mozambique (about 2005).
  Series: Eide (1992) and Dengbol et al. (2002). Costs: Almeida (2004).
notes:
  - The given r and K are the source study's. None of these fits to its tables returns them.
  - >-
    The biomass series is close to 86 times the CPUE, so the two are not independent evidence.

# A row a year: year, catch, and any of biomass (in the catch's unit), index, effort and recruits.
# Leave a cell blank where it is not known. CSV, TSV or book.xlsx#Sheet.
series: own_annual_series.csv
# Your headers, where they are not those names. index may be a list, such as [trawl, longline].
columns: {year: null, catch: null, biomass: null, index: null, effort: null, recruits: null}
decimal: null # point or comma; asked for when a file does not show what 1,234 means
unit: null # of catch and biomass; a label only. null takes it from the header
first_year: null
last_year: null

# The dynamic fit.
initial_depletion: 1 # biomass / K at the start of the first year with a catch
index_error: separate # a variance for each index, or one that is shared
bounds: # a fit that ends on one has failed
  r: [0.01, 2] # a year
  k_over_catch: [1, 1000] # K, as a multiple of the largest catch

recruit_lag: 0 # years from a biomass to the row that holds its recruits

# The settings below are dropped for another series unless you set them.
given_r: 2.3171 # a year; reported beside the fits
given_k: 11585.5
catchability: 0.000187 # F a unit of effort. null estimates it from the effort column
effort_unit: vessel days # that unit; a label only
price: 4500 # a unit of catch
effort_cost: 150 # a unit of effort: 356,100 over 265 days
currency: USD # a label only
