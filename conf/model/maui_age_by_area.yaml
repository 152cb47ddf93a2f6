# The earlier form of maui_age, with a K for each area, on which stored studies of it run
defaults:
  - maui
  - _self_

preset: maui_age_by_area
title: Maui's dolphin and setnets, with age structure
notes:
  - >-
    The source does not give this model's equations. They are this library's own, as are the
    values for survival, vulnerability and the inshore shares, so the published figures differ.
  - >-
    The effort comes from a damaged scan: the file's Reading column marks the inexact values.

# This analysis does not use captures, abundance.cv, max_growth_range, or any of the settings from
# calibration to pbr.
analysis: age_structured

# The areas file also needs inshore_effort_share, from 0 to 1.
targets: [Other]
adjustments:
  # Our assumption: this target's mean of 1988 and 1990.
  fill: [[1989, 40, 386.5], [1989, 41, 297.5], [1989, 42, 326.75], [1989, 45, 15.15]]
early_effort: ramp
abundance:
  total: 134

age:
  # Captures per vulnerable animal for each metre of net per nmi².
  catchability: [0, 0.000044, 0.000048, 0.00015]
  maturity_50: 7.16 # the age at which half are mature
  maturity_50_to_95: 2.73 # years from then until 95% are
  # The rest are our assumptions, and were not tuned to the published figures.
  plus_group: 20 # this age holds all older animals too
  calf_survival: 0.8 # through the first year, without nets
  adult_survival: 0.94 # through each later year
  vulnerability: [1, 1, 1, 0.75, 0.5] # from age 0; the last value holds for older ages
  inshore_animal_share: 0.75
  inshore_area_share: 0.3

published: # [counting rule, catchability, K, status], shown beside the results
  - [inshore_without_calves, 0.00015, 227, null]
  - [inshore_without_calves, 0.000048, 201, null]
  - [inshore_without_calves, 0.000044, 199, null]
  - [without_calves, 0.00015, 188, 0.81]
  - [without_calves, 0.000048, 167, 0.88]
  - [without_calves, 0, 158, 0.94]
