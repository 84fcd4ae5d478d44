"""Forward selection of terms."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from fishstock.glm.confounding import confounding
from fishstock.glm.data import ModelData
from fishstock.glm.formula import Term, has_term, margins, term_name
from fishstock.glm.part import Part
from fishstock.glm.responses import Response


def select(data: ModelData, responses: Sequence[Response]) -> tuple[list[Term], pd.DataFrame]:
    """Add the best candidate until none is good enough. Returns the terms, and every trial.

    Both parts of a delta model get the same terms: the AIC is their sum, and a term's gain in
    deviance explained is the larger of its two.
    """
    rules = data.settings.selection
    terms, left = list(data.terms), list(data.candidates)
    # Deviances are comparable only under one shape, which is taken from the fullest model.
    responses = [
        Part(data, response, terms + left).response
        if response.shape is None and response.errors in ("tweedie", "negative-binomial")
        else response
        for response in responses
    ]
    current = [Part(data, response, terms) for response in responses]
    nulls = np.array([part.null_deviance or np.inf for part in current])

    def explained(parts: Sequence[Part]) -> Any:
        return np.where(np.isinf(nulls), 0.0, 1 - np.array([p.deviance for p in parts]) / nulls)

    def row(step: int, name: str, parts: Sequence[Part], outcome: str) -> dict[str, Any]:
        aic = sum(part.aic for part in parts)
        shares = zip(parts, explained(parts), strict=True)
        return {
            "step": step,
            "term": name,
            "coefficients": sum(len(part.coefficients) for part in parts),
            **{"explained" + f"_{p.response.name}" * (len(parts) > 1): s for p, s in shares},
            "gain": (explained(parts) - explained(current)).max() if step else np.nan,
            "aic": aic,
            "aic_drop": sum(part.aic for part in current) - aic if step else np.nan,
            "outcome": outcome,
        }

    measure, least = (
        ("aic_drop", rules.aic_drop) if rules.by == "aic" else ("gain", rules.threshold)
    )
    rows = [row(0, " + ".join(map(term_name, terms)), current, "start")]
    for step in range(1, len(left) + 1):
        trials, best = [], None
        for term in [t for t in left if all(has_term(terms, margin) for margin in margins(t))]:
            if confounding(data, [*terms, term]):
                rows.append({"step": step, "term": term_name(term), "outcome": "confounded"})
                left.remove(term)
                continue
            parts = [Part(data, response, [*terms, term]) for response in responses]
            trial = row(step, term_name(term), parts, "not added")
            trials.append(trial)
            gains = (explained(parts) - explained(current))[
                list(map(_beats_chance, current, parts))
            ]
            if not all(part.converged for part in parts):
                trial["outcome"] = "not converged"
            elif rules.by == "deviance" and trial["gain"] > least >= gains.max(initial=0):
                trial["outcome"] = "within chance"
            elif trial[measure] > (best[0][measure] if best else least):
                best = trial, term, parts
        rows += sorted(trials, key=lambda trial: -trial[measure])
        if best is None:
            break
        chosen, term, current = best
        chosen["outcome"] = "added"
        terms.append(term)
        left.remove(term)
    return terms, pd.DataFrame(rows)


def _beats_chance(before: Part, after: Part) -> bool:
    """Whether the scaled deviance fell by twice what as many useless coefficients would bring.

    Few hauls, or few zeros, have so little deviance that any factor explains 1% of it.
    """
    added = len(after.design.labels) - len(before.design.labels)
    return before.deviance - after.deviance > 2 * added * after.dispersion
