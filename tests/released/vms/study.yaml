# A copy of the vms preset, to edit. Paths start from this file's folder.
# Once you change a number or an input file, the preset's title, source and notes no longer label
# the results: write your own. Values that you leave as they are get named in a warning, and those
# that can only describe the preset's stock are left out.
defaults: [swept_area_schema] # the method; nothing is inherited

# Settings whose values you have checked, and that suit your stock as they are, such as [a, b].
checked: []

# Keep this line: it is how the preset's values are told from yours.
preset: vms
title: Synthetic trawl fleet
source: >-
  Method: Rago (2020), working paper on vessel monitoring data for the Mid-Atlantic Fishery
  Management Council's Illex Working Group. Positions: synthetic.
notes:
  - >-
    The fleet is synthetic: it is drawn from the seed to resemble the totals of Rago (2020), whose
    positions are confidential. These results describe no real fishery.

# A row a ping: vessel, time, latitude, longitude (decimal degrees) and optionally speed (knots).
# CSV, gzipped CSV, Parquet or xlsx: one path, a list, or a pattern such as "pings/*.csv".
pings: pings.csv
# Your headers, where they are not those names. date is for a date held apart from the time of
# day; vessel and net_width also apply to the file of widths.
columns:
  {vessel: null, time: null, date: null, latitude: null, longitude: null, speed: null,
   net_width: null}
day_first: null # true or false; asked for when no date shows what 05/06/2019 means
time_zone: UTC # of times that state none, and of months and years; such as America/New_York
derive_speed: false # true takes speed from successive positions even where there is a column
# Your own pings need one of these two. The synthetic fleet has widths of its own.
net_widths: net_widths.csv # a file with the columns vessel and net_width (metres)
net_width_m: null # one width for every vessel

months: 5 to 10 # a span, such as 11 to 3, or a list of single months, such as [1, 2, 6]
year_start_month: 1 # such as 7, to keep a season that crosses New Year in one year
speed: [2.6, 3.3] # knots at which a vessel is towing, ends included
max_gap_hours: 3 # after a longer silence, a ping stands for its vessel's median interval
cell_minutes: 3 # side of a cell, in minutes of latitude and of longitude
reference_latitude: null # gives every cell its area at this latitude; Rago (2020) used 39

# Each is a number, a list or a range. Every combination is computed.
efficiency: 0.1 to 1 by 0.05 # q: the share of the animals in the net's path that it catches
move_ratio: 0.1 to 0.95 by 0.05 # gamma: a vessel moves on at this share of its first catch rate
fished_fraction: 0.01 to 0.2 by 0.01 # theta: the fished share of the habitat
density_ratio: 0.1 to 0.95 by 0.05 # phi: density outside the fished area, relative to inside
fished_area_km2: null # a known fished area, to find the q and gamma that agree with it

min_vessels: 3 # the report, workbook and GeoJSON hide cells with fewer vessels in a year
