"""The cohort search and the swept-area sweep give on four devices what they give on one."""

import os
import pickle
import subprocess
import sys
from pathlib import Path

import jax
import pandas as pd

import fisheries_jax
from fisheries_jax.cohort import searches, sensitivity


def test_four_devices_give_what_one_does(preset, tmp_path):
    shrimp, saved = preset("shrimp"), tmp_path / "exchange.pickle"
    saved.write_bytes(pickle.dumps((shrimp._detail.inputs, shrimp._detail.catchability)))
    environment = {"JAX_NUM_CPU_DEVICES": "4", "PYTHONPATH": str(Path(__file__).parents[3])}
    subprocess.run([sys.executable, __file__, saved], env=os.environ | environment, check=True)
    devices, on_four = pickle.loads(saved.read_bytes())
    assert (devices, jax.device_count()) == (4, 1)
    on_one = preset("vms").tables | {"uncertainty": shrimp.tables["uncertainty"]}
    for name, table in on_one.items():
        pd.testing.assert_frame_equal(on_four[name], table, rtol=1e-11, atol=0, obj=name)


def divided_parts(inputs, q):
    """Neither the 401 seasons nor the 361 pairs of q and γ divide by four."""
    with jax.enable_x64(True):
        best = searches.best_season(searches.search(inputs, inputs.cohort, inputs.economics, q))
        uncertainty = sensitivity.risk(inputs, q, best)
    return fisheries_jax.run("vms").tables | {"uncertainty": uncertainty}


if __name__ == "__main__":
    exchange = Path(sys.argv[1])
    tables = divided_parts(*pickle.loads(exchange.read_bytes()))
    exchange.write_bytes(pickle.dumps((jax.device_count(), tables)))
