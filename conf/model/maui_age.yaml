# Maui's dolphin with age structure, beside the figures in MacKenzie (2021)
defaults:
  - maui
  - _self_

preset: maui_age
title: Maui's dolphin and setnets, with age structure
notes:
  - >-
    The source does not give this model's equations, so they are this library's own. The inshore
    share of animals and the drift were read back from the published figures: agreement with those
    is no independent test.
  - >-
    The effort comes from a damaged scan: the file's Reading column marks the inexact values.

# This analysis does not use captures, calibration, observed, scenarios or pbr.
analysis: age_structured

# The areas file also needs inshore_effort_share, from 0 to 1.
targets: [Other]
adjustments:
  # As in the source, 1989 is a copy of 1990.
  fill: [[1989, 40, 393.2], [1989, 41, 465], [1989, 42, 248], [1989, 45, 14.7]]
early_effort: ramp
abundance:
  total: 134
draws: 1000

# A row an area: area, and the sizes of its inshore and offshore bands; or null.
bands: builtin:maui/band_areas.csv

age:
  # Keep this line: a study file without it runs as the preset maui_age_by_area.
  capacity: one # one K, shared by the areas as the abundance is; or by_area
  # Captures per vulnerable animal for each metre of net per nmi².
  catchability: [0, 0.000044, 0.000048, 0.00015]
  maturity_50: 7.16 # the age at which half are mature
  maturity_50_to_95: 2.73 # years from then until 95% are
  # The source gives these five numbers without their curve. A double normal is our reading.
  adult_survival: 0.95 # a year, at its peak
  # [the age at which the peak starts, its length, years before it to half, years after it to half]
  survival_curve: [1.27, 17.57, 2.78, 1.5]
  inshore_animal_share: 0.83 # read back from the published K under two counting rules
  # The rest are our assumptions.
  plus_group: 25 # this age holds all older animals too
  vulnerability: [1, 1, 1, 0.75, 0.5] # from age 0; the last value holds for older ages
  inshore_area_share: 0.3 # of each area, used only if bands is null
  with_draws: true # draws of abundance and λ, and their projections
  counted: without_calves # by the abundance, in the draws; or inshore_without_calves, or all

published: # [counting rule, catchability, K, status in the survey year], shown beside the results
  - [inshore_without_calves, 0.00015, 227, null]
  - [inshore_without_calves, 0.000048, 201, null]
  - [inshore_without_calves, 0.000044, 199, null]
  - [without_calves, 0.00015, 188, 0.81]
  - [without_calves, 0.000048, 167, 0.88]
  - [without_calves, 0, 158, 0.94]
# Read back: the published model falls to this status with no nets. Used only beside its figures.
published_drift: 0.94
