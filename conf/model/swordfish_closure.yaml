# Days of closure that spare small swordfish, from every start day (SAFMC 1985)
defaults:
  - closure_schema
  - _self_

preset: swordfish_closure
title: Swordfish
source: >-
  South Atlantic Fishery Management Council (1985), Source Document for the Swordfish Fishery
  Management Plan, with its addendum by J. J. Hoey.

# A row an area and year: area, year, landings, mean_weight (of a fish, round or dressed as the
# landings are) and percent_small (of the number caught). The two weights share a unit, unless their
# headers say otherwise, as landings_t and mean_weight_kg do. CSV, TSV or book.xlsx#Sheet.
landings: builtin:swordfish/area_landings.csv
# A row an area and month: area, month, landings_index (percent of the year's landings) and
# small_fish_index (the month's small fish, as a percent of all the fish caught in the year).
monthly: builtin:swordfish/monthly_indices.csv
decimal: null # point or comma; asked for when a file does not show what 1,234 means

base_year: null # null is the first year of the landings
year: null # null is the last
# The share of the year's small fish to spare. null is their increase since the base year.
reduction_percent: null
start: "10-15" # month-day, or 15 October: a start to show beside the cheapest ones
