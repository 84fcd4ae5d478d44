"""The reference points of a production model, which has no ages."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from fishstock._arrays import Real
from fishstock.dynamics.surplus import SurplusProduction


def pooled_estimates(values: Mapping[str, Any]) -> dict[str, Real]:
    """From ``r``, ``k`` and ``shape``, each a number or an array of replicates."""
    curve = SurplusProduction(values["r"], values["k"], values["shape"])
    excess = np.where(curve.shape > 1, curve.shape - 1, np.nan)
    return {
        "f_msy": curve.harvest_at_msy,
        "f_crash": curve.r / excess,
        "msy": curve.msy,
        "ssb_msy": curve.biomass_at_msy,
        "k": curve.k,
    }


def pooled_points(values: Mapping[str, Real]) -> pd.DataFrame:
    rows = {
        "unfished": (0.0, 0.0, values["k"]),
        "f_msy": (values["f_msy"], values["msy"], values["ssb_msy"]),
        "f_crash": (values["f_crash"], 0.0, 0.0),
    }
    return pd.DataFrame(rows, ["f", "catch", "ssb"], dtype=float).T.rename_axis("point")
