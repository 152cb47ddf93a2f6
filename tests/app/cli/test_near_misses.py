import shlex
from pathlib import Path

import pytest


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("swordfish", "model=swordfish"),
        ("surpls data.csv", "model=surplus model.data=data.csv"),
        ("'my data.xlsx#2024' mortality", "'model.data=my data.xlsx#2024' model=mortality"),
        ("data=x.csv", "model=METHOD model.data=x.csv"),
        ("model=x.csv", "model=METHOD model.data=x.csv"),
        ("model=illex weeks=3 seed=1", "model=illex model.weeks=3 seed=1"),
        ("--model illex --cfg job", "model=illex --cfg job"),
        ("run --model=surplus --data x.csv -o out", "model=surplus model.data=x.csv out=out"),
        ("method=surplus series=x.csv", "model=surplus model.series=x.csv"),
        ("model = illex", "model=illex"),
        ("mine", "model=mine/study.yaml"),
        ("old/run.json", "model=old/run.json"),
        ("help", "--help"),
        ("ypr", "model=METHOD"),
        ("new surplus hake", "init surplus hake"),
        ("surplus --init", "init surplus"),
        ("init hake surplus", "init surplus hake"),
        ("init model=surplus out=hake", "init surplus hake"),
    ],
)
def test_a_near_miss_gets_the_right_command(command, typed, meant):
    Path("mine").mkdir()
    Path("mine/study.yaml").touch()
    status, _, err = command(*shlex.split(typed))
    assert (status, err.splitlines()[1]) == (2, f"  fisheries-jax {meant}")


@pytest.mark.parametrize(
    ("typed", "advice"),
    [
        ("M=0.2", "Did you mean model.natural_mortality?"),
        ("model.K=0.2", "Did you mean model.growth.k or model.ranges.k?"),
        ("linf=80", "Did you mean model.growth.l_inf or model.ranges.l_inf?"),
        ("model.growht.k=0.2", "Did you mean model.growth.k?"),
        ("model.file=x.csv", "Did you mean model.data?"),
        ("model.out=x", "Did you mean out?"),
        ("model.zzz=1", "model=METHOD --help lists them."),
    ],
)
def test_an_unknown_key_is_offered_only_what_it_could_mean(command, typed, advice):
    assert command("model=per_recruit", typed).err.endswith(f"is not a setting. {advice}\n")


def test_a_preset_leads_to_its_method(command):
    assert "fisheries-jax init per_recruit FOLDER" in command("swordfish").err
