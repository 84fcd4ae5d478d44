"""The reports of a projection, an evaluation and advice."""

from __future__ import annotations

import pandas as pd

from fishstock.advice.mse import Advice, Evaluation
from fishstock.advice.projection import Projection
from fishstock.estimation.text import number
from fishstock.io.saved.outlooks import Outcome
from fishstock.plots import futures
from fishstock.report.page import Page, Picture, Section, Table, checks_section, notes_section

_FANS = "The median, and the central 50% and 90% of runs"


def outlook_page(outcome: Outcome) -> Page:
    if isinstance(outcome, Advice):
        tables = [Table(table, f"{caption}.") for caption, table in outcome.readable().items()]
        sections = [Section("The arithmetic", tables)]
    else:
        sections = _projection(outcome) if isinstance(outcome, Projection) else _evaluation(outcome)
        sections.append(Section("Assumptions", _assumptions(outcome)))
    sections += [checks_section(outcome.checks), notes_section(outcome.notes)]
    return Page(outcome.title, outcome.subtitle, outcome.verdict, outcome.status, sections)


def _projection(projection: Projection) -> list[Section]:
    first, *others = models = list(projection.assumptions.index)
    series = projection.quantiles["series"].unique()
    overview = Picture("medians", futures.medians(projection), "Median depletion in each scenario.")
    under = {model: f", under {model}" * bool(others) for model in models}
    scenarios = [Table(projection.scenario_table(m), f"Each scenario{under[m]}.") for m in models]
    options = [
        Table(
            projection.option_table(model), f"The short term{under[model]}.", folded=model != first
        )
        for model in models
    ]
    shown = [(model, "depletion") for model in models]
    shown += [(first, name) for name in series if name == "catch" or name.startswith("index.")]
    fans = [
        Picture(
            f"fan_{name}_{model}",
            futures.fan_chart(projection, name, model=model),
            f"{_FANS}{under[model]}.",
        )
        for model, name in shown
    ]
    several = others or len(projection.statistics) > 1
    return [
        Section("Scenarios", [*[overview] * bool(several), *scenarios, *projection.remarks()]),
        Section("Catch options", options),
        Section("Fan charts", fans),
    ]


def _evaluation(evaluation: Evaluation) -> list[Section]:
    catch, by_model = f"catch.{evaluation.fleet}", evaluation.by_model
    model = evaluation.settings.risk_model
    if model not in evaluation.assumptions.index:
        model = by_model["risk"].groupby("model").min().idxmin()  # type: ignore[assignment]
    alone = evaluation.as_text_table(by_model).set_axis([", ".join(row) for row in by_model.index])
    performance: list[str | Picture | Table] = [
        Table(evaluation.performance_table(), "Performance, with bootstrap CVs in brackets."),
        *evaluation.remarks(),
        Picture(
            "trade_offs",
            futures.trade_offs(evaluation),
            "What each rule's catch costs. Bars are 95% intervals of Monte Carlo error.",
        ),
        Table(alone, "Each rule in each model alone", folded=True),
    ]
    courses = [
        Picture(f"medians_{name}", futures.medians(evaluation, name), f"The median {words}.")
        for name, words in (("depletion", "depletion"), (catch, "catch"))
    ]
    for name in ("depletion", catch):
        fans = futures.fan_chart(evaluation, name, model=model)
        worms = futures.worm_plot(evaluation, name, model=model)
        single = f"Single runs of {model}. A line has the same luck in every panel."
        courses += [Picture(f"fan_{name}", fans, f"{_FANS}, under {model}.")]
        courses += [Picture(f"worms_{name}", worms, single)]
    tuning, trials = [], list[Picture | Table]()
    if len(evaluation.tuning):
        caption = "The parameters with the largest catch at the target risk."
        tuning.append(Table(evaluation.tuning_table(), caption))
    if len(evaluation.trials):
        caption = f"The rule '{evaluation.chosen}' in trials of {evaluation.settings.tried}."
        described = evaluation.trial_table().assign(Change=evaluation.trials["description"])
        trials = [
            Picture("robustness", futures.robustness(evaluation), caption),
            Table(described, caption),
        ]
    return [
        Section("Performance", performance),
        Section("Tuning", tuning),
        Section("Robustness", trials),
        Section("Trajectories", courses),
        Section("Rules", [Table(_rules(evaluation), "The rules as they were run.")]),
    ]


def _rules(evaluation: Evaluation) -> pd.DataFrame:
    rows = {
        name: {
            "Kind": rule.kind,
            "Parameters": ", ".join(
                f"{key} {value:,.5g}" for key, value in rule.numbers().items() if value is not None
            ),
        }
        for name, rule in evaluation.rules.items()
    }
    return pd.DataFrame(rows).T


def _assumptions(outlook: Projection | Evaluation) -> list[str | Table]:
    table, settings = outlook.assumptions, outlook.settings
    text = {
        f"K ({outlook.unit})": table["k"].map(number),
        "SD of log recruits": table["sigma_r"].map("{:.2f}".format),
        "Autocorrelation": table["autocorrelation"].map("{:.2f}".format),
        "Bias correction": table["bias_correction"].map({True: "yes", False: "no"}),
        "First random recruits": table["first_random_year"].astype(str),
    }
    for column in table.columns[table.columns.str.startswith("sd.")]:
        text[f"SD of {column[3:]}"] = table[column].map(lambda sd: number(sd, 2))
    if "weight" in table:
        text["Weight"] = table["weight"].map("{:.2f}".format)
    described = [
        f"{name}: {model.description}"
        for name, model in settings.models.items()
        if model.description and name in table.index
    ]
    heading = [settings.description] if settings.description else []
    return [*heading, Table(pd.DataFrame(text).T, "The operating models."), *described]
