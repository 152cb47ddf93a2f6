# A copy of the swordfish_closure preset, to edit. Paths start from this file's folder.
# Once you change a number or an input file, the preset's title, source and notes no longer label
# the results: write your own. Values that you leave as they are get named in a warning, and those
# that can only describe the preset's stock are left out.
defaults: [closure_schema] # the method; nothing is inherited

# Settings whose values you have checked, and that suit your stock as they are, such as [a, b].
checked: []

# Keep this line: it is how the preset's values are told from yours.
preset: swordfish_closure
title: Swordfish
source: >-
  South Atlantic Fishery Management Council (1985), Source Document for the Swordfish Fishery
  Management Plan, with its addendum by J. J. Hoey.

# A row an area and year: area, year, landings, mean_weight (of a fish, round or dressed as the
# landings are) and percent_small (of the number caught). The two weights share a unit, unless their
# headers say otherwise, as landings_t and mean_weight_kg do. CSV, TSV or book.xlsx#Sheet.
landings: area_landings.csv
# A row an area and month: area, month, landings_index (percent of the year's landings) and
# small_fish_index (the month's small fish, as a percent of all the fish caught in the year).
monthly: monthly_indices.csv
decimal: null # point or comma; asked for when a file does not show what 1,234 means

base_year: null # null is the first year of the landings
year: null # null is the last
# The share of the year's small fish to spare. null is their increase since the base year.
reduction_percent: null
start: "10-15" # month-day, or 15 October: a start to show beside the cheapest ones
