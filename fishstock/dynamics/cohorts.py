"""The catch equations solved backwards, from a cohort's survivors or its F to its numbers.

F and M are instantaneous. ``survivors`` are the fish alive at the end of the year, and numbers
are those alive at its start. Like the rest of the dynamics, these can be traced.
"""

from __future__ import annotations

import math

import numpy as np

from fishstock._arrays import Array, Real
from fishstock.dynamics.catch import TINY, mean_survival


def pope_f(survivors: Array, catch: Array, m: Array) -> Array:
    """The F of Pope's N = N′ e^M + C e^(M/2), which is ln(1 + C e^(−M/2) / N′)."""
    return np.log1p(catch * np.exp(-m / 2) / survivors)


def baranov_f(survivors: Array, catch: Array, m: Array) -> Array:
    """The F that solves Gulland's C = N′ F (e^Z − 1) / Z, by Newton's method from Pope's F."""
    f, ratio = pope_f(survivors, catch, m), catch / survivors
    m = m + TINY
    # Pope's F is never more than M/2 out, and each step squares the error.
    for _ in range(4 + max(math.ceil(2 * m.max() - 0.6), 0)):
        z = f + m
        gain = np.expm1(z)
        mean = gain / z
        f = f - (f * mean - ratio) / (mean + f * (gain + 1 - mean) / z)
    return f


def numbers_from_catch(catch: Array, f: Array, m: Array) -> Array:
    """Baranov's equation for the numbers, N = C Z / (F (1 − e^−Z)): fishing incomplete."""
    return catch / (f * mean_survival(f + m))


def numbers_from_whole_catch(catch: Array, f: Array, m: Array) -> Array:
    """N = C Z / F, where the catch is all that the cohort ever gives again: fishing complete."""
    return catch * (f + m) / f


def mean_time_alive(z: Array) -> Array:
    """When in the year the mean fish is caught, 1/Z − 1/(e^Z − 1): −d ln(mean survival) / dZ."""
    z = np.maximum(z, 1e-6)
    return 1 / z - np.exp(-z) / -np.expm1(-z)


def years_to_grow(start: Real, end: Real, asymptotic_length: float, rate: float) -> Array:
    """The time from one length to another on a von Bertalanffy curve."""
    return np.log((asymptotic_length - start) / (asymptotic_length - end)) / rate


F_FROM_SURVIVORS = {"pope": pope_f, "baranov": baranov_f}
