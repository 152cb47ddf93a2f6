"""The figures."""

from collections.abc import Iterator
from functools import partial

import pandas as pd
from matplotlib.figure import Figure

from fisheries_jax.harvest_rules import summary
from fisheries_jax.harvest_rules.inputs import Inputs
from fisheries_jax.harvest_rules.rules import TRIALS, about
from fisheries_jax.harvest_rules.tuning import MEETS
from fisheries_jax.toolkit.frames import Tables
from fisheries_jax.toolkit.report import plots, style
from fisheries_jax.toolkit.report.document import Chart, pages
from fisheries_jax.toolkit.text import amount, shortened

_PANELS_A_FIGURE = 9
_STATUS = {
    "bycatch": "Abundance over K",
    "surplus": "Biomass over K",
    "annual": "Spawners over unfished",
}


def charts(inputs: Inputs, tables: Tables) -> Iterator[Chart]:
    word, tuned = summary.catch_word(inputs), tables["tuning"]
    caption = (
        f"Mean {word} against risk, along each rule's parameter. Large dots mark the tuned values "
        "that meet the limit, which is dotted. The right panel is a closer view."
    )
    yield Chart("trade_off", caption, partial(_trade_off, inputs, tables), (8, 4.2))
    bands = (
        "Bands hold 50% and 95% of the first 1,000 fresh replicates; thin lines are the same "
        "three of them."
    )
    captions = {
        "status": f"The stock under each rule's tuned value. {bands}",
        "catch": f"The {word} under each rule's tuned value. {bands}",
    }
    for page in pages("Rules", len(tuned), _PANELS_A_FIGURE):
        rules = tuned[page.part]
        for variable, caption in captions.items():
            draw = partial(_fans, inputs, tables["trajectories"], rules, variable)
            yield page.chart(variable, caption, draw, plots.size_for(len(rules)))
    if "trials" in tables:
        groups = list(tables["trial_risks"].groupby(["rule", "r_max", "reported_cv"], sort=False))
        for page in pages("Cases", len(groups), _PANELS_A_FIGURE):
            caption = "Risk in each trial. The dotted line is the limit."
            width, height = plots.size_for(len(groups[page.part]))
            draw = partial(_trials, inputs, groups[page.part])
            yield page.chart("trials", caption, draw, (width, height + 1))


def _trade_off(inputs: Inputs, tables: Tables, figure: Figure) -> None:
    limit, tuned = inputs.settings.risk.limit, tables["tuning"]
    whole, near = figure.subplots(1, 2, sharey=True)
    for axes in (whole, near):
        rows = tables["trade_offs"]
        lines = plots.lines(
            axes, rows, "risk", "mean_catch", "rule", lambda r: shortened(about(r).label)
        )
        for rule, line in zip(rows.rule.unique(), lines, strict=True):
            own = tuned[(tuned.rule == rule) & tuned.status.isin(MEETS)]
            axes.scatter(own.tuning_risk, own.tuning_catch, s=45, color=line.get_color(), zorder=3)
        plots.references(axes, x=limit)
        axes.set(xlabel="Risk")
        style.show_percent(axes.xaxis)
    whole.set(ylabel=summary.catch_heading(inputs), ylim=(0, None))
    reach = min(1, max(3 * limit, 1.5 * tuned.tuning_risk.min(), 0.01))
    near.set_xlim(-reach / 50, reach)
    plots.legend(figure, handles=lines)


def _fans(
    inputs: Inputs, paths: pd.DataFrame, rules: pd.DataFrame, variable: str, figure: Figure
) -> None:
    s = inputs.settings
    level = {"surplus": s.b_lim, "bycatch": (1 + s.theta) ** (-1 / s.theta)}.get(inputs.stock)
    panels = plots.panels(figure, len(rules), sharey=True)
    for axes, rule in zip(panels, rules.itertuples(), strict=True):
        rows = paths[(paths.rule == rule.rule) & (paths.variable == variable)]
        plots.fan(axes, rows[~rows.statistic.isin(["min", "max", "mean"])])
        singles = rows[rows.statistic.str.startswith("replicate")].groupby("statistic")
        for colour, (_, single) in zip(style.COLOURS[1:], singles, strict=False):
            axes.plot(single.year, single.value, "-", color=colour, linewidth=0.7)
        if variable == "status" and level:
            plots.references(axes, y=level, label="limit" if inputs.stock == "surplus" else "MNPL")
        remark = "" if rule.status in MEETS else " (too risky)"
        title = f"{shortened(about(rule.rule).label)}, {amount(rule.parameter)}{remark}"
        axes.set(title=title, xlabel="Year")
        style.show_years(axes.xaxis)
    panels[0].set_ylim(bottom=0)
    catch = summary.catch_heading(inputs, mean=False)
    plots.label_rows(figure, _STATUS[inputs.stock] if variable == "status" else catch)
    plots.legend(figure)


def _trials(inputs: Inputs, groups: list[tuple[tuple, pd.DataFrame]], figure: Figure) -> None:
    panels = plots.panels(figure, len(groups), sharey=True)
    for axes, ((rule, r_max, cv), rows) in zip(panels, groups, strict=True):
        for trial, own in rows.groupby("trial"):
            look = {"color": style.COLOURS[trial % 7 - 1], "linestyle": style.DASHES[trial % 4]}
            plots.line(axes, own.parameter, own.risk, label=TRIALS[trial], linewidth=1.2, **look)
        plots.references(axes, y=inputs.settings.risk.limit)
        title = (
            f"{shortened(about(rule).label)}: growth {amount(r_max, digits=2)}, survey CV {cv:g}"
        )
        axes.set(title=title, xlabel=about(rule).parameter.capitalize())
        style.show_percent(axes.yaxis)
    plots.label_rows(figure, "Risk")
    plots.legend(figure)
