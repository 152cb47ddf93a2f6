defaults:
  - run_schema
  - model: ???
  - _self_

# The output folder. Each --multirun job gets a numbered folder inside it.
out: outputs/${now:%Y-%m-%d}/${now:%H-%M-%S}
# none: CSV tables and run.json. summary: also report.html and tables.xlsx. full: also figures.pdf.
report: summary
# png or svg: also write each figure of the report as a file, under figures/.
figures: null
# For every random draw.
seed: 0
# Of sweeps and simulations: float64 or float32. Fits are always in float64.
precision: float64

# The keys below describe the machine. run.json records what they gave, and a repeat ignores that.
# auto, cpu or gpu. auto takes a GPU if JAX finds one.
device: auto
# How many CPU devices share the work. null is one for each usable core, up to 8.
cpu_devices: null
# How much of a sweep is taken at a time. cpu: a cache's worth. gpu: all that fits in memory_gb.
# auto follows the device. The results are the same, and either runs on either device.
schedule: auto
memory_gb: null # for each device; null is half of a GPU's, or 4 in all on a CPU
# One run shared by several processes, on one host or several. Process 0 writes the files.
distributed:
  coordinator: null # HOST:PORT of process 0; or slurm, which also gives the next two
  processes: null
  process_id: null # from 0
  timeout: 60 # seconds to wait for a process to join, or to hear from it again
