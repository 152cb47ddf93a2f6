"""The sweeps that go in blocks or resamples give on four devices what they give on fewer."""

import os
import pickle
import subprocess
import sys
from pathlib import Path

import jax
import numpy as np
import pandas as pd

import fisheries_jax
from fisheries_jax.per_recruit import model
from fisheries_jax.per_recruit.by_row import evaluate


def sweeps():
    uncertain = {"only_scenarios": ["INCR_78_U"], "calibration": {"initial_total": None}}
    ages = pd.DataFrame({"age": [1, 2, 3, 4, 5], "n": [50, 80, 40, 21, 9]})
    tables = {
        # Five blocks of draws, the last of them short.
        **fisheries_jax.run("maui", seed=3, draws=1111, **uncertain).tables,
        **fisheries_jax.run("maui_age", age={"catchability": [0, 4e-5, 9e-5]}).tables,
        **fisheries_jax.run("swordfish_mortality", seed=3, sample=ages).tables,
    }
    stock = model.Stock(np.linspace(0.1, 0.6, 700), 297, 0.1, -2.9, 385, 3.2, 0.5, 25)
    with jax.enable_x64(True):
        peaks = evaluate(model.f_max, pd.DataFrame(stock._asdict()), 2)
    return tables | {"peaks": pd.DataFrame(peaks._asdict())}


def test_four_devices_give_what_fewer_do(tmp_path):
    environment = {"JAX_NUM_CPU_DEVICES": "4", "PYTHONPATH": str(Path(__file__).parents[3])}
    saved = tmp_path / "tables.pickle"
    subprocess.run([sys.executable, __file__, saved], env=os.environ | environment, check=True)
    devices, on_four = pickle.loads(saved.read_bytes())
    assert devices == 4 != jax.device_count()
    for name, table in sweeps().items():
        pd.testing.assert_frame_equal(on_four[name], table, rtol=1e-13, atol=0, obj=name)


if __name__ == "__main__":
    Path(sys.argv[1]).write_bytes(pickle.dumps((jax.device_count(), sweeps())))
