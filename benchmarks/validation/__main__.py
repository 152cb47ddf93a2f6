"""``python -m benchmarks.validation`` rewrites docs/validation.md, its figure and the README's."""

from functools import cache

import fisheries_jax
from benchmarks.validation import figure, page
from fisheries_jax.toolkit.report.style import new_figure


def main() -> None:
    presets = cache(fisheries_jax.run)
    images = page.PAGE.with_name("images")
    page.PAGE.write_text(page.render(presets), encoding="utf-8", newline="\n")
    with new_figure((11, 9)) as panels:
        figure.draw(presets, panels)
        panels.savefig(images / "validation.png", dpi=90)
    fisheries_jax.figures(presets("illex"))["mean_risk"].savefig(images / "mean_risk.png", dpi=100)
    print(f"Wrote {page.PAGE} and the figures in {images}")


if __name__ == "__main__":
    main()
