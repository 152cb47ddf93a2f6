"""What every method's result shows, in a terminal, a report and a notebook."""

import pickle
import re

import pandas as pd
import pytest

import fisheries_jax
from fisheries_jax import InputError, Result
from fisheries_jax.toolkit.report import outputs
from fisheries_jax.toolkit.report.document import label
from fisheries_jax.toolkit.result import Note, Serious, by_seriousness

# A setting, a file and the field's own symbols are no code names.
CODE_NAME = re.compile(r"(?<![\w.=])[a-z][a-z0-9]*(?:_[a-z0-9]+)+\b(?!\.csv)")
# Labels that the presets' own data and settings give.
OWN_LABELS = re.compile(r"synthetic_\w+|mc_\w+|(cutoff|mean)_length_cm|\w+_(hours?)\b")


def test_warnings_follow_the_answer_and_notes_come_last():
    warnings = by_seriousness([Note("n"), "a", Serious("s"), "b"])
    result = Result({}, ["Title", "One.", "Two.", "table"], warnings, _answer=["One.", "Two."])
    expected = "Title\nOne.\nTwo.\n\nWarning: s\nWarning: a\nWarning: b\n\ntable\n\nNote: n"
    assert str(pickle.loads(pickle.dumps(result))) == expected


@pytest.mark.parametrize("name", fisheries_jax.presets())
def test_every_preset_concludes_in_words(preset, name):
    result = preset(name)
    sentences = re.split(r"(?<=[.])\s+(?=[A-Z])", " ".join(result._answer))
    assert 2 <= len(sentences) <= 3, sentences
    document = outputs.document(result)
    texts = [*result._answer, *document.explanation, *(chart.caption for chart in document.figures)]
    for pivot in [document.answer_table, *document.pivots]:
        frame = pivot.frame.reset_index()
        texts += [pivot.caption, *map(str, frame.columns)]
        texts += [label(cell) for cell in frame.to_numpy().flat if isinstance(cell, str)]
    assert {word for text in texts for word in CODE_NAME.findall(OWN_LABELS.sub("", text))} == set()


def test_in_a_notebook(tmp_path):
    ages = pd.DataFrame({"age": [1, 2, 3, 4], "count": [80, 40, 20, 10]})
    result = fisheries_jax.run("mortality", data=ages, title="<b>Cod</b>", methods="catch_curve")
    shown = result._repr_html_()
    assert "&lt;b&gt;Cod&lt;/b&gt;" in shown and "<b>Cod" not in shown
    assert shown.index("Z is 0.69") < shown.index("No model.cutoff") < shown.index("<table>")
    assert result.key_numbers["z"] == pytest.approx(0.693147)
    assert result.plot()._repr_png_().startswith(b"\x89PNG")
    assert result.plot("sample").axes[0].get_xlabel() == "Age (years)"
    with pytest.raises(InputError, match="Did you mean sample"):
        result.plot("samples")
    assert tmp_path / "report.html" in result.save(tmp_path)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert page.count("<table>") == 1 and '<th class="text">Catch curve</th>' in page
