"""Mutates study files, saved runs and command lines, and reports any that is not read or refused.

python -m benchmarks.fuzz.study_files [SECONDS] [SEED]
"""

import json
import random
import re
import sys
import tempfile
import time
import traceback
from collections import Counter
from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path

from fisheries_jax import InputError
from fisheries_jax.app.cli.arguments import prepare
from fisheries_jax.app.config import template
from fisheries_jax.app.config.build import build
from fisheries_jax.app.config.keys import method_names, schema_keys, schema_of
from fisheries_jax.app.config.sources import Stored, load, presets

RELEASED = Path(__file__).parents[2] / "tests/released"
SLOW_SECONDS = 1
PIECES = [
    *"[]{}:,-#&*!|>'\"%@`?~\\\t\n\r\0 .=()",
    *("null", "???", "NO", "020", "1e999", "-1", "0", ".nan", "0x1F", "1_0", "9" * 400, "9" * 5000),
    *("[]", "{}", "[[1]]", "[null]", "{a: 1}", "{1: {rate: []}}", "[{a: [1]}]", "true", "2.5"),
    *("&a ", "*a", "<<: ", "!!str ", "!!set ", "? ", "---\n", "%YAML 9.9\n", '"\\ud800"', "é", "²"),
    *("${title}", "${.x}", "${...}", "${oc.env:HOME}", "${model.title}", "${notes[0]}", "\\${"),
    *("~nobody9/x", "builtin:", "builtin:x", "x" * 5000, "a.xlsx#b", "1 to 2 by 0", "2024-13-45"),
    *("range(3)", "int(a)", "sort([2,a])", "glob(*)", "choice(1)", "illex", "surplus_schema"),
]
VALUES = [
    None,
    True,
    -1,
    1.5,
    10**400,
    "",
    "\0",
    "\ud800",
    "x" * 5000,
    [],
    [[]],
    [None],
    {},
    {"a": {}},
]


def mutated_text(rng: random.Random, text: str) -> str:
    for _ in range(rng.randint(1, 3)):
        spans = [m.span() for m in re.finditer(r"(?<=: )[^\n#]*|[\w.]+", text)]
        place = rng.randrange(len(text) + 1)
        start, end = rng.choice(spans) if spans and rng.random() < 0.8 else (place, place + 1)
        text = text[:start] + "".join(rng.choices(PIECES, k=rng.choice([1, 1, 1, 3]))) + text[end:]
    return text


def mutated_record(rng: random.Random, text: str) -> str:
    if rng.random() < 0.2:
        return mutated_text(rng, text)
    record = json.loads(text)
    group = rng.choice([record, record["model"], record["model"]])
    key = rng.choice(list(group))
    while isinstance(group[key], dict) and group[key] and rng.random() < 0.8:
        group, key = group[key], rng.choice(list(group[key]))
    group[rng.choice([key] * 9 + PIECES[:1])] = rng.choice(VALUES + PIECES[-20:])
    return json.dumps(record)


def command_line(rng: random.Random) -> list[str]:
    model = rng.choice(list(presets()))
    keys = [f"model.{key}" for key in schema_keys(schema_of(load(model).settings["method"]))]
    # A process's arguments cannot hold a null character.
    value = "".join(rng.choices(PIECES, k=rng.randint(1, 3))).replace("\0", "")
    word = rng.choice([f"{rng.choice(keys)}={value}"] * 6 + [value, f"--{value}", f"model={value}"])
    return [f"model={model}", word, *rng.choice([[], [], ["-m"]])][rng.random() < 0.1 :]


def settle(stored: Stored) -> None:
    built = build(stored)
    built.loan.warnings()
    json.dumps(asdict(built.settings))


def main(seconds: float = 60, seed: float = 0) -> int:
    rng, outcomes, seen = random.Random(seed), Counter[str](), set()
    studies = [path.read_text() for path in (*presets().values(), *RELEASED.glob("*/own.yaml"))]
    studies = [re.sub(r"(?m) *#.*", "", text) for text in studies]
    studies += map(template.study_text, method_names())
    records = [path.read_text() for path in RELEASED.glob("*/*.json")]
    with tempfile.TemporaryDirectory() as folder:

        def from_file(name: str, text: str) -> tuple[str, Callable[[], None]]:
            path = Path(folder, name)
            path.write_bytes(text.encode(errors="surrogatepass"))
            return text, lambda: settle(load(str(path)))

        def from_command(words: list[str]) -> tuple[str, Callable[[], None]]:
            return repr(words), lambda: settle(prepare(words).requests[0].origin())

        while time.process_time() < seconds:
            text, attempt = rng.choice(
                [
                    lambda: from_file("study.yaml", mutated_text(rng, rng.choice(studies))),
                    lambda: from_file("run.json", mutated_record(rng, rng.choice(records))),
                    lambda: from_command(command_line(rng)),
                ]
            )()
            start, outcome = time.process_time(), "read"
            try:
                attempt()
            except InputError:
                outcome = "refused"
            except Exception as error:
                outcome, place = "crashed", traceback.extract_tb(error.__traceback__)[-1]
                if (place.filename, place.lineno) not in seen:
                    seen.add((place.filename, place.lineno))
                    print(f"{text[:3000]!a}\n{traceback.format_exc(-4)[:2000]}")
            if time.process_time() - start > SLOW_SECONDS:
                outcome = "slow"
                print(f"Slow: {text[:300]!a}")
            outcomes[outcome] += 1
    print(dict(outcomes))
    return bool(outcomes["crashed"])


if __name__ == "__main__":
    sys.exit(main(*map(float, sys.argv[1:])))
