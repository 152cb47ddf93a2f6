"""``fisheries-jax init``: a preset as a folder of files, ready to edit and run."""

import os
import re
import shlex
from pathlib import Path

import yaml

from fisheries_jax.app.config import sources
from fisheries_jax.app.config.examples import examples
from fisheries_jax.app.config.yaml_text import overlaid
from fisheries_jax.toolkit.errors import require

_STUDY = "study.yaml"

_OPENING = """\
# A copy of the {preset} preset, to edit. Paths start from this file's folder.
# Once you change a number or an input file, the preset's title, source and notes no longer label
# the results: write your own. Values that you leave as they are get named in a warning, and those
# that can only describe the preset's stock are left out.
defaults: [{method}_schema] # the method; nothing is inherited

# Settings whose values you have checked, and that suit your stock as they are, such as [a, b].
checked: []
"""


def init(arguments: list[str]) -> str:
    """Write the files, and return what to do next."""
    require(
        len(arguments) in (1, 2) and not any(a.startswith(("-", "out=")) for a in arguments),
        "Write fisheries-jax init PRESET [FOLDER], as in fisheries-jax init illex my_stock. "
        "--help lists the presets.",
    )
    preset = arguments[0].removeprefix("model=")
    folder = Path(os.path.expanduser(arguments[1]) if arguments[1:] else preset)  # noqa: PTH111
    files = _files(preset)
    require(folder.is_dir() or not folder.exists(), f"{folder} is a file, not a folder.")
    for path in (folder / name for name in files):
        require(not os.path.lexists(path), f"{path} exists already. Name another folder.")
    _write_all(folder, files)

    inputs = ", ".join(name for name in files if name != _STUDY)
    run = (f"model={folder / _STUDY}", f"out={folder / 'results'}")
    return (
        f"Copied the {preset} preset to {folder}. Next:\n"
        f"  1. Put your own data in {inputs}.\n"
        f"  2. Edit {_STUDY}, whose comments explain each setting and each file's columns.\n"
        f"  3. Run: fisheries-jax {' '.join(map(_quoted, run))}"
    )


def _files(preset: str) -> dict[str, bytes]:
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
    text = re.split(r"^  - _self_\n", text, maxsplit=1, flags=re.MULTILINE)[1]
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


def _quoted(argument: str) -> str:
    if os.name == "nt":
        return f'"{argument}"' if " " in argument else argument
    return shlex.quote(argument)
