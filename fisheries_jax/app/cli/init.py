"""``fisheries-jax init``: a method or a preset as a folder of files, to edit and run."""

import os
import re
from pathlib import Path

import yaml

from fisheries_jax.app.cli.near_misses import command, refuse_misworded_init
from fisheries_jax.app.config import sources, template
from fisheries_jax.app.config.examples import examples
from fisheries_jax.app.config.keys import method_names
from fisheries_jax.app.config.yaml_text import overlaid
from fisheries_jax.toolkit.errors import require

_STUDY, _RESULTS = "study.yaml", "results"

_OPENING = """\
# A copy of the {preset} preset, to edit. Paths start from this file's folder.
# Once you change a number or an input file, the preset's title, source and notes no longer label
# the results: write your own. Values that you leave as they are get named in a warning, and those
# that can only describe the preset's stock are left out. For another stock, it is simpler to start
# from nothing: fisheries-jax init {method} FOLDER
defaults: [{method}_schema] # the method; nothing is inherited

# Settings whose values you have checked, and that suit your stock as they are, such as [a, b].
checked: []
"""


def init(arguments: list[str]) -> str:
    """Write the files, and return what to do next."""
    name = "".join(arguments[:1]).removeprefix("model=")
    is_plain = len(arguments) in (1, 2) and not any(a.startswith(("-", "out=")) for a in arguments)
    if not (is_plain and name in sources.model_names()):
        refuse_misworded_init(["init", *arguments])
    require(
        is_plain,
        "Write fisheries-jax init METHOD [FOLDER], as in fisheries-jax init surplus my_stock, or "
        "init PRESET [FOLDER] to copy a preset. --help lists both.",
    )
    sources.require_known(name)
    folder = Path(os.path.expanduser(arguments[1]) if arguments[1:] else name)  # noqa: PTH111
    is_method = name in method_names()
    files = _blank_files(name) if is_method else _copied_files(name)
    require(folder.is_dir() or not folder.exists(), f"{folder} is a file, not a folder.")
    for path in (folder / file for file in files):
        require(not os.path.lexists(path), f"{path} exists already. Name another folder.")
    _write_all(folder, files)

    spare = template.spare_tables(name) if is_method else []
    named = [file for file in files if file not in (_STUDY, *spare)]
    steps = [
        f"Edit {_STUDY}, whose comments explain each setting and each table's columns.",
        named and f"Put your own data in the tables that it names: {', '.join(named)}.",
        spare and f"These are read only once you name them in {_STUDY}: {', '.join(spare)}.",
        f"Run: {command([f'model={folder / _STUDY}', f'out={folder / _RESULTS}'])}",
    ]
    done = f"Started a study for {name} in" if is_method else f"Copied the {name} preset to"
    lines = [f"  {number}. {step}" for number, step in enumerate(filter(None, steps), start=1)]
    return "\n".join([f"{done} {folder}. Next:", *lines])


def _blank_files(method: str) -> dict[str, bytes]:
    return {_STUDY: template.study_text(method).encode()} | template.empty_tables(method)


def _copied_files(preset: str) -> dict[str, bytes]:
    text = _whole_text(preset)
    settings = sources.load(preset).settings
    inputs = examples(settings)
    paths = "".join(f"{key}: {file.name}\n" for key, file in inputs.items())
    keep = "# Keep this line: it is how the preset's values are told from yours."
    text = overlaid(text, f"{keep}\npreset: {preset}\n{paths}")
    opening = _OPENING.format(preset=preset, method=settings["method"])
    files = {_STUDY: (opening + text).encode()}
    return files | {file.name: file.content() for file in inputs.values()}


def _whole_text(preset: str) -> str:
    """With what it inherits, and without its opening comment and list of defaults."""
    text = sources.preset_path(preset).read_text(encoding="utf-8")
    parents = [name for name in yaml.safe_load(text)["defaults"] if name in sources.presets()]
    text = re.split(r"(?m)^[^#\n]*\b_self_\b.*\n", text, maxsplit=1)[1]
    for parent in reversed(parents):
        text = overlaid(_whole_text(parent), text)
    return text


def _write_all(folder: Path, files: dict[str, bytes]) -> None:
    """Half a copy would stand in the way of the next try."""
    folder.mkdir(parents=True, exist_ok=True)
    written = []
    try:
        for name, content in files.items():
            with (folder / name).open("xb") as file:
                written.append(folder / name)
                file.write(content)
    except BaseException:
        for path in written:
            path.unlink()
        raise
