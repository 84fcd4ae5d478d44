"""Small simulated logbooks."""

import numpy as np
import pandas as pd

from fishstock import glm


def logbook(count=600, seed=1):
    """Four years and three areas, with counts that are overdispersed and often zero."""
    random = np.random.default_rng(seed)
    year = random.integers(4, size=count)
    area = random.choice(3, count, p=[0.2, 0.5, 0.3])
    depth, effort = random.uniform(20, 200, count), random.uniform(0.5, 4, count)
    mean = effort * np.exp(0.5 + 0.2 * year - 0.4 * area + 0.004 * depth)
    return pd.DataFrame(
        {
            "year": 2000 + year,
            "area": np.array(["east", "north", "west"])[area],
            "depth": depth,
            "effort": effort,
            "catch": random.poisson(mean * random.gamma(1.5, 1 / 1.5, count)).astype(float),
        }
    )


def fit(hauls, **settings):
    return glm.fit(hauls, glm.Settings.parse(settings))
