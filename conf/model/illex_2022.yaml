# Illex as in the March 2022 report: 1997-2021, without survey error (Rago 2023)
defaults:
  - illex
  - _self_

preset: illex_2022
notes: []
last_year: 2021
catchability: {points: 40}
availability: {points: 40}
natural_mortality: {points: 40}
survey_error: {distribution: none}
