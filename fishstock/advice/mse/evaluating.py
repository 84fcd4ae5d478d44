"""Try every rule against every model."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from fishstock.advice.mse import tuning
from fishstock.advice.mse.design import Design, RuleLike, candidates, chosen_name
from fishstock.advice.mse.result import Evaluation
from fishstock.advice.mse.settings import Settings
from fishstock.advice.mse.statistics import Scores, of_model, scores, series_needed, statistics
from fishstock.advice.mse.trials import run_trials
from fishstock.advice.rules.rule import Rule
from fishstock.advice.simulation import tables
from fishstock.advice.simulation.noise import Noise
from fishstock.advice.simulation.running import Workers, run_cases
from fishstock.errors import InputError, within
from fishstock.estimation.checked import announce
from fishstock.estimation.checks import Check
from fishstock.estimation.replicates import Progress
from fishstock.estimation.result import Result
from fishstock.estimation.text import percent

# With fewer runs than this below the percentile of the risk, it is little more than a guess.
_FEWEST_IN_TAIL = 10


def evaluate(
    fits: Result | Mapping[str, Result],
    settings: Settings | None = None,
    *,
    rules: Mapping[str, RuleLike] | None = None,
    tune: bool = False,
    trials: Mapping[str, Result] | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    checkpoint: str | Path | None = None,
    progress: Progress | None = None,
) -> Evaluation:
    """Evaluate rules in a closed loop over a reference set, on common random numbers.

    Args:
        fits: The reference set: one age-structured fit, or several by name.
        settings: The future, the candidate rules and the statistics.
        rules: By name, in place of the candidates. Each is a Rule, or a function of ``Known``.
        tune: First tune each rule that has bounds in ``tune``.
        trials: Fits by name, against which to try the chosen rule.
        jobs: Processes to share the runs among.
        scheduler: The address of a Dask scheduler, to run there.
        checkpoint: A folder that keeps finished runs, from which an interrupted call resumes.
        progress: Called with a description of the work and the share of it that is done.
    """
    settings = settings or Settings()
    design, workers = Design.of(fits, settings), Workers(jobs, scheduler, checkpoint, progress)
    tried = candidates(settings, rules)
    tuned = _tuned(design, tried, workers) if tune else {}
    tried |= {name: each.rule for name, each in tuned.items()}

    cases = [
        design.case(model, rule) for rule in tried.values() for model in design.models.values()
    ]
    blocks = Noise.blocks(settings.seed, settings.runs)
    runs = run_cases(cases, blocks, series_needed(design.fleet), workers, "Evaluating")
    shown = ("depletion", f"catch.{design.fleet}", f"limit.{design.fleet}")
    quantiles, worms, overall, alone = [], [], {}, {}
    for rule in tried:
        found: dict[str, Scores] = {}
        for name, model in design.models.items():
            paths = next(runs)
            found[name] = scores(design, model, paths)
            alone[rule, name] = of_model(design, found[name])
            paths = {series: paths[series] for series in shown if series in paths}
            quantiles.append(tables.quantile_table(paths, model.years[0], rule=rule, model=name))
            worms.append(tables.worm_table(paths, model.years[0], rule=rule, model=name))
        overall[rule] = statistics(design, found)

    chosen = chosen_name(settings, tried)
    robustness, verdicts = pd.DataFrame(), list[Check]()
    if trials:
        robustness, verdicts = run_trials(design, tried[chosen], trials, workers)
    by_model = pd.DataFrame(alone).T.rename_axis(["rule", "model"])
    capped = {f"'{rule}' in {name}": row["shortfall_chance"] for (rule, name), row in alone.items()}
    return announce(
        Evaluation(
            title=f"{design.first.stock.name}: rules for the {design.fleet} fleet",
            units=design.first.stock.units,
            settings=settings,
            years=design.first.years,
            fleet=design.fleet,
            first_year=design.first_year,
            rules=tried,
            chosen=chosen,
            statistics=pd.concat(overall, names=["rule"]),
            by_model=by_model,
            tuning=pd.DataFrame({n: each.row for n, each in tuned.items()}).T.rename_axis("rule"),
            trials=robustness,
            quantiles=pd.concat(quantiles, ignore_index=True),
            worms=pd.concat(worms, ignore_index=True),
            history=tables.history_table(design.models),
            assumptions=tables.assumptions(design.models).assign(weight=pd.Series(design.weights)),
            checks=(
                *tables.model_checks(design.models.values()),
                tables.shortfall_check(capped),
                *_checks(settings, overall),
                *(each.check for each in tuned.values()),
                *verdicts,
            ),
            notes=_notes(design),
        )
    )


def _tuned(design: Design, rules: Mapping[str, Rule], workers: Workers) -> dict[str, tuning.Tuned]:
    tunable = {name: rule for name, rule in rules.items() if rule.tune}
    if not tunable:
        raise InputError(
            "no rule has parameters to tune; give one bounds, as tune = { NAME = [LOW, HIGH] }",
            ("mse", "rules"),
        )
    for name, rule in tunable.items():
        with within("mse", "rules", name, "tune"):
            for parameter, bounds in rule.tune.items():
                for bound in bounds:
                    rule.with_numbers({parameter: bound})
    return {name: tuning.tune(design, name, rule, workers) for name, rule in tunable.items()}


def _checks(settings: Settings, overall: Mapping[str, pd.DataFrame]) -> list[Check]:
    checks = []
    if settings.runs * settings.risk_percentile / 100 < _FEWEST_IN_TAIL:
        enough = round(100 * _FEWEST_IN_TAIL / settings.risk_percentile)
        message = f"{settings.runs} runs say little about the risk, or about its precision."
        checks.append(Check("runs", "warn", message, f"Use at least {enough:,}."))
    shares = {rule: table["value"]["fallback"] for rule, table in overall.items()}
    if listed := [f"{rule} {percent(share)}" for rule, share in shares.items() if share]:
        message = (
            "Some decisions fell back on a default, for want of data or of a converged fit: "
            f"{', '.join(listed)}."
        )
        checks.append(Check("fallback", "warn", message, "The statistics include them."))
    return checks


def _notes(design: Design) -> tuple[str, ...]:
    notes = [note for model in design.models.values() for note in model.notes]
    if design.settings.risk_model not in (None, *design.models):
        notes.append(
            f"The risk model '{design.settings.risk_model}' was not run, so risk is that of the "
            "worst model that was."
        )
    return tuple(dict.fromkeys(notes))
