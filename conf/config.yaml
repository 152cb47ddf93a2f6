defaults:
  - run_schema
  - model: ???
  - override hydra/hydra_logging: none
  - override hydra/job_logging: none
  - _self_

# The output folder. Each --multirun job gets a numbered folder inside it.
out: outputs/${now:%Y-%m-%d}/${now:%H-%M-%S}
# none: CSV tables and run.json. summary: also report.html and tables.xlsx. full: also figures.pdf.
report: summary
# png or svg: also write each figure of the report as a file, under figures/.
figures: null
# For every random draw.
seed: 0

hydra:
  # run.json is the record of a run, so Hydra writes none of its own.
  output_subdir: null
  run:
    dir: .
  sweep:
    dir: ${out}
    subdir: ${hydra.job.num}
  job:
    chdir: false
