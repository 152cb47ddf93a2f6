"""The manual's examples run, and its links lead somewhere. docs/architecture.md has the rules."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import jax
import pytest

from fisheries_jax.app.config.sources import presets

ROOT = Path(__file__).parents[1]
MANUAL = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
CREDITS = [ROOT / "fisheries_jax/datasets/README.md", ROOT / "tests/published/README.md"]
FENCED = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)


class Block(NamedTuple):
    language: str
    text: str
    line: int
    lead: str
    """The paragraph before it."""


def blocks(page):
    text = page.read_text(encoding="utf-8")
    for match in FENCED.finditer(text):
        before = text[: match.start()]
        lead = " ".join(before.rstrip().rpartition("\n\n")[2].split())
        yield Block(*match.groups(), before.count("\n") + 1, lead)


def commands(block):
    lines = block.text.replace("\\\n", " ").splitlines()
    return [shlex.split(line, comments=True)[1:] for line in lines if is_command(line)]


def is_command(line):
    return line.startswith("fisheries-jax")


def has_examples(page):
    return any(b.language == "python" or (b.language == "sh" and commands(b)) for b in blocks(page))


def name(page):
    return page.relative_to(ROOT).as_posix()


@pytest.fixture
def x64_restored():
    """Examples turn it on for good, as a user would."""
    before = jax.config.jax_enable_x64
    yield
    jax.config.update("jax_enable_x64", before)


@pytest.mark.usefixtures("x64_restored")
@pytest.mark.parametrize("page", list(filter(has_examples, MANUAL)), ids=name)
def test_examples_run(page, command):
    namespace = {"__name__": "__main__"}
    for block in blocks(page):
        if block.language == "python":
            exec(compile("\n" * block.line + block.text, str(page), "exec"), namespace)
        elif block.language == "sh":
            for arguments in commands(block):
                keys = {argument.partition("=")[0] for argument in arguments}
                # Drawing takes longer than computing, and each method's tests draw its report.
                is_run = "model" in keys and not keys & {"report", "--cfg"}
                done = command(*arguments, *["report=none"] * is_run)
                assert done.status == 0, f"{name(page)}:{block.line}: {done.err}"
        elif saved := re.search(r"[Ss]ave .*?\bas `([^`]+\.(?:csv|yaml))`", block.lead):
            Path(saved[1]).write_text(block.text, encoding="utf-8")


def test_the_example_in_r_runs(tmp_path):
    # An older reticulate imports a module that Python 3.12 dropped.
    least = "1.31" if sys.version_info >= (3, 12) else "1.0"
    check = ["Rscript", "-e", f"stopifnot(packageVersion('reticulate') >= '{least}')"]
    if not shutil.which("Rscript") or subprocess.run(check, capture_output=True).returncode:
        pytest.skip(f"It needs R, with reticulate {least} or later.")
    (code,) = [block.text for block in blocks(ROOT / "docs/r.md") if block.language == "r"]
    (tmp_path / "example.R").write_text(code, encoding="utf-8")
    done = subprocess.run(
        ["Rscript", "example.R"],
        cwd=tmp_path,
        env=os.environ | {"RETICULATE_PYTHON": sys.executable},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    # T = 332 years past the cut-off among n = 307 fish, so Z = ln(638/332).
    assert "chapman_robson 0.6532" in done.stdout and "Total mortality Z is 0.65" in done.stdout
    assert (tmp_path / "results" / "report.html").exists()


@pytest.mark.parametrize("page", MANUAL, ids=name)
def test_no_command_escapes_by_its_fence(page):
    for block in blocks(page):
        if block.language not in ("sh", "text"):
            lines = [line.removeprefix("$ ") for line in block.text.splitlines()]
            assert not any(map(is_command, lines)), f"Line {block.line}: use sh, or else text."


def test_the_readme_quotes_what_illex_prints(preset):
    quoted = next(block for block in blocks(ROOT / "README.md") if "model=illex" in block.lead)
    assert quoted.text in str(preset("illex"))


def prose(page):
    return FENCED.sub("", page.read_text(encoding="utf-8"))


def links(page):
    """Each is a path and an anchor. Other sites are not visited."""
    for target in re.findall(r"\]\(([^)\s]+)\)", re.sub(r"`[^`\n]*`", "", prose(page))):
        if "://" not in target:
            path, _, anchor = target.partition("#")
            yield (page.parent / path).resolve() if path else page.resolve(), anchor


def anchors(page):
    headings = re.findall(r"^#+ (.+)", prose(page), re.MULTILINE)
    return [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


@pytest.mark.parametrize("page", MANUAL + CREDITS, ids=name)
def test_links_lead_somewhere(page):
    for path, anchor in links(page):
        assert path.exists()
        assert not anchor or anchor in anchors(path), f"{path.name} has no heading #{anchor}"


def test_the_readme_leads_to_every_page():
    assert {page.resolve() for page in MANUAL[1:]} <= {path for path, _ in links(MANUAL[0])}


@pytest.mark.parametrize("page", ["README.md", "docs/methods.md"])
def test_every_preset_is_offered(page):
    assert [preset for preset in presets() if f"`{preset}`" not in prose(ROOT / page)] == []
