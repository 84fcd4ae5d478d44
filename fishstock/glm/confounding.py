"""Find terms that the hauls cannot tell apart, and say which."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import product

import numpy as np

from fishstock.estimation.text import listed
from fishstock.glm.data import ModelData
from fishstock.glm.design import INTERCEPT, Design, cells, rank
from fishstock.glm.formula import Term, term_name


def confounding(data: ModelData, terms: Sequence[Term]) -> str | None:
    """Why these terms cannot all be estimated, or None if they can."""
    design = Design(terms, data.encodings, data.reference)
    for term in terms:
        if len(term) > 1 and (empty := _empty_cells(data, term)):
            return (
                f"'{term_name(term)}' needs hauls in every combination of levels, but there are "
                f"none in {listed(empty)}. Group some levels, or drop the interaction"
            )
    pooled = cells(data.rows, design.variables, data.count)
    free, flat = rank(design.matrix(pooled.rows, pooled.size))
    if free.all():
        return None
    name, level = design.labels[int(np.argmin(free))]
    involved = dict.fromkeys(design.labels[i][0] for i in np.flatnonzero(flat[:, 0]))
    others = [f"'{other}'" for other in involved if other not in (name, INTERCEPT)]
    return (
        f"'{name}' is confounded with {listed(others) or 'the intercept'}: the hauls cannot tell "
        f"the effect of {f'{name} = {level}' if level else name} from theirs. Drop one of these "
        "terms, or group levels so that they overlap"
    )


def _empty_cells(data: ModelData, term: Term) -> list[str]:
    factors = [variable for variable in term if variable.form == "factor"]
    if len(factors) < 2:
        return []
    seen = set(zip(*cells(data.rows, factors, data.count).rows.values(), strict=True))
    levels = [data.factor(variable).levels for variable in factors]
    return [
        ":".join(names[code] for names, code in zip(levels, codes, strict=True))
        for codes in product(*(range(len(names)) for names in levels))
        if codes not in seen
    ]
