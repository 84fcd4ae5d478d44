"""Fit one kind of curve to many sets of pairs at once."""

from __future__ import annotations

import copy
from dataclasses import fields, replace
from functools import partial

import numpy as np

from fishstock._arrays import Array, Real
from fishstock.estimation.batches import Fits, differences, least_squares
from fishstock.likelihood.skewness import asymptotic_correction, finney_correction
from fishstock.recruitment.estimates import Estimates, parameter_count
from fishstock.recruitment.forms import FORMS
from fishstock.recruitment.residuals import measurement_errors, whitened
from fishstock.recruitment.settings import Settings

# b is sought within this factor of the data, and counts as having run off beyond the second.
_SEARCHED, _IDENTIFIED = np.log(1e8), np.log(1e3)
_MOST_RHO = 0.99
_MOST_ROUNDS = 40
_SHIFTS = np.linspace(-1, 1, 5)
_CHUNK = 500


def estimate(
    name: str,
    settings: Settings,
    ssb: Array,
    recruits: Array,
    *,
    years: Array | None = None,
    counts: Array | None = None,
    spawners_per_recruit: float | None = None,
) -> Estimates:
    """Fit each row of pairs. ``counts`` says how often a resample drew each pair."""
    ssb, recruits, counts = np.broadcast_arrays(
        np.atleast_2d(ssb), recruits, 1.0 if counts is None else counts
    )
    gaps = np.ones(ssb.shape[1] - 1, int) if years is None else np.diff(years)
    parts = []
    with np.errstate(all="ignore"):
        for at in range(0, len(ssb), _CHUNK):
            data = (array[at : at + _CHUNK] for array in (ssb, recruits, counts))
            parts.append(_Search(name, settings, gaps, spawners_per_recruit, *data).run())
    return Estimates(
        *(np.concatenate([getattr(p, f.name) for p in parts]) for f in fields(Estimates))
    )


def _keep_better(fits: Fits, other: Fits) -> None:
    rows = other.sum_of_squares < fits.sum_of_squares
    for kept, better in zip(fits, other, strict=True):
        kept[rows] = better[rows]


class _Search:
    """x is ln a, the size, γ and ρ, with biomass in units of each row's geometric mean.

    A parameter that is not estimated has equal bounds.
    """

    def __init__(
        self, name: str, settings: Settings, gaps: Array, spawners: float | None, *data: Array
    ) -> None:
        self.name, self.form, self.settings, self.gaps = name, FORMS[name], settings, gaps
        ssb, recruits, self.counts = data
        self.unit = np.exp(np.mean(np.log(ssb), axis=1))
        self.log_s = np.log(ssb / self.unit[:, None])
        self.log_r = np.log(recruits / self.unit[:, None])
        self.least = np.min(np.where(self.counts > 0, self.log_s, np.inf), axis=1)
        self.most = np.max(np.where(self.counts > 0, self.log_s, -np.inf), axis=1)
        self.spawners = np.full(len(ssb), spawners or np.nan)
        fixed = settings.gamma is not None and name == settings.curve
        self.gammas = (settings.gamma or 0.0,) if fixed else self.form.gammas or (0.0,)
        self.rows = np.arange(len(ssb))

    def run(self) -> Estimates:
        fits = self._minimise(self._start())
        if self.settings.estimator != "least-squares":
            # One badly measured biomass can drag least squares into the basin of a false minimum.
            start = self._start(robust=True)
            _keep_better(fits, self._minimise(start))
            if len(start) == 1:
                for spread in (1.0, 0.4):
                    _keep_better(fits, self._around(fits.x, spread))
        found = self._estimates(fits)
        if self.settings.steepness is None:
            return found
        # Steepness belongs to the mean curve, whose correction is known only after a fit.
        unfished = self.spawners
        for _ in range(_MOST_ROUNDS):
            assumed = found.correction
            self.spawners = unfished * assumed
            found = self._estimates(fits := self._minimise(fits.x))
            moving = np.abs(found.correction / assumed - 1) > 1e-6
            if not moving.any():
                break
        return replace(found, converged=found.converged & ~moving)

    def _around(self, start: Array, spread: float) -> Fits:
        """The best of many searches around one start, which a single set of pairs can afford."""
        slopes, sizes = (spread * np.ravel(part) for part in np.meshgrid(_SHIFTS, _SHIFTS))
        starts, many = np.repeat(start, len(sizes), axis=0), copy.copy(self)
        starts[:, 0] += slopes
        starts[:, 1] += start[0, 1] * np.expm1(sizes) if self.name == "ricker" else sizes
        for name in ("log_s", "log_r", "counts", "least", "most", "spawners"):
            setattr(many, name, np.repeat(getattr(self, name), len(sizes), axis=0))
        found = many._minimise(starts)
        return self._minimise(found.x[[np.argmin(found.sum_of_squares)]])

    def _minimise(self, start: Array) -> Fits:
        reach = {"hockey-stick": 0.0, "ricker": np.inf}.get(self.name, _SEARCHED)
        lower, upper = np.empty((2, len(start), 4))
        rho = _MOST_RHO * (self.settings.errors == "ar1")
        slope = np.inf if self.settings.steepness is None else 0.0
        lower[:], upper[:] = (-slope, 0, self.gammas[0], -rho), (slope, 0, self.gammas[-1], rho)
        lower[:, 1], upper[:, 1] = self.least - reach, self.most + reach
        start = np.clip(start, lower, upper)
        free = np.flatnonzero((lower < upper).any(axis=0))

        def linearise(x: Array, rows: Array) -> tuple[Array, Array]:
            def whole(part: Array) -> Array:
                full = np.broadcast_to(start[rows], (*part.shape[:-1], 4)).copy()
                full[..., free] = part
                return full

            if self.settings.estimator == "least-squares":
                return differences(lambda near: self._weighted(whole(near), rows)[0], x)
            weight = np.sqrt(self.counts[rows])
            if self.name == "hockey-stick":
                return differences(lambda near: weight * self._distances(whole(near), rows)[1], x)
            # On a smooth curve at the best w, the distance moves with x as if w stood still.
            w, distance, share = self._distances(whole(x), rows)
            slopes = differences(lambda near: self._misfit(whole(near), rows, w), x)[1]
            return weight * distance, slopes * (weight * share)[:, None, :]

        # Percentiles need fewer figures than an estimate does.
        tolerance = 1e-12 if len(start) == 1 else 1e-8
        bounds = lower[:, free], upper[:, free]
        fits = least_squares(linearise, start[:, free], *bounds, tolerance=tolerance)
        start[:, free] = fits.x
        return fits._replace(x=start)

    def _slope(self, x: Array, rows: Array) -> Real:
        if self.settings.steepness is None:
            return np.exp(x[..., :1])
        return self.form.slope_for(self.settings.steepness, self.spawners[rows, None], x[..., 2:3])

    def _misfit(self, x: Array, rows: Array, w: Real = 0.0) -> Array:
        """ε = ln R − ln f(S e^−w), less w where recruits share the spawners' error."""
        curve = self.form.curve(self._slope(x, rows), x[..., 1:2], x[..., 2:3])
        misfit = self.log_r[rows] - np.log(curve.recruits(np.exp(self.log_s[rows] - w)))
        return misfit - w if self.settings.estimator == "ludwig-walters" else misfit

    def _weighted(self, x: Array, rows: Array) -> tuple[Array, Real]:
        residuals, counts = self._misfit(x, rows), self.counts[rows]
        factor: Real = 1.0
        if self.settings.errors == "ar1":
            residuals, factor = whitened(residuals, x[..., 3:], self.gaps, counts)
        return residuals * np.sqrt(counts) * factor, factor

    def _distances(self, x: Array, rows: Array) -> tuple[Array, Array, Array]:
        """Each pair's w, its signed distance √(ε² + w² / η), and ε as a share of that."""
        ratio = self.settings.variance_ratio
        corner = self.log_s[rows] - x[..., 1:2] if self.name == "hockey-stick" else None
        w = measurement_errors(partial(self._misfit, x, rows), self._misfit(x, rows), ratio, corner)
        misfit = self._misfit(x, rows, w)
        length = np.sqrt(misfit**2 + w**2 / ratio)
        return w, np.copysign(length, misfit), np.where(length > 0, np.abs(misfit) / length, 1.0)

    def _sizes(self) -> Array:
        """The sizes to try, by candidate and row."""
        if self.name == "hockey-stick":
            return np.clip(self._break_points(), self.least, self.most)
        inside = np.linspace(self.least - 3, self.most + 3, 17)
        if self.name == "ricker":
            return np.exp(-inside)
        # The search could not leave a far end, where the sum is level, for a shallow dip nearby.
        beyond = np.array([4.0, 6.0, 9.0, _SEARCHED])[:, None]
        return np.vstack([self.least - beyond, inside, self.most + beyond])

    def _break_points(self) -> Array:
        """The optimum is at an observed biomass, or where the two arms, fitted apart, cross."""
        order = np.argsort(self.log_s, axis=1)
        s, r, n = (np.take_along_axis(a, order, 1) for a in (self.log_s, self.log_r, self.counts))
        rising = np.cumsum(n * (r - s), axis=1) / np.cumsum(n, axis=1)
        level = (np.cumsum((n * r)[:, ::-1], axis=1) / np.cumsum(n[:, ::-1], axis=1))[:, ::-1]
        return np.nan_to_num(np.hstack([s, level[:, 1:] - rising[:, :-1]]).T)

    def _start(self, *, robust: bool = False) -> Array:
        """The best point of a grid over the size and γ, with the slope in closed form.

        A ``robust`` start takes the median slope, and allows for the measurement errors.
        """
        best, least = np.zeros((len(self.rows), 4)), np.full(len(self.rows), np.inf)
        shares = self.counts / self.counts.sum(axis=1, keepdims=True)
        for size in self._sizes():
            for gamma in self.gammas:
                x = np.zeros_like(best)
                x[:, 1], x[:, 2] = size, gamma
                misfit = self._misfit(x, self.rows)
                if self.settings.steepness is None:
                    x[:, 0] = np.median(misfit, 1) if robust else np.sum(shares * misfit, axis=1)
                apart = self._distances(x, self.rows)[1] if robust else misfit - x[:, :1]
                total = np.sum(shares * apart**2, axis=1)
                better = total < least
                best[better], least[better] = x[better], total[better]
        return best

    def _estimates(self, fits: Fits) -> Estimates:
        settings, x, n = self.settings, fits.x, self.counts.shape[1]
        total = fits.sum_of_squares / np.ravel(self._weighted(x, self.rows)[1]) ** 2
        # Ludwig and Walters count σ among the parameters.
        freedom = n - parameter_count(self.name, settings) - (settings.estimator != "least-squares")
        sigma = np.sqrt(total / freedom)
        measured = settings.variance_ratio * (settings.estimator == "errors-in-variables")
        sigma_r = sigma * np.sqrt(1 - measured)
        correction = {
            "none": np.ones(len(x)),
            "asymptotic": asymptotic_correction(sigma_r),
            "finney": finney_correction(sigma_r, freedom),
        }[settings.bias_correction]
        return Estimates(
            slope=np.ravel(self._slope(x, self.rows)),
            size=x[:, 1] / self.unit if self.name == "ricker" else x[:, 1] + np.log(self.unit),
            gamma=x[:, 2],
            rho=x[:, 3],
            sum_of_squares=total,
            likelihood=n / 2 * (np.log(2 * np.pi * np.maximum(fits.sum_of_squares, 1e-24) / n) + 1),
            sigma=sigma,
            sigma_r=sigma_r,
            correction=np.asarray(correction),
            edge=self._edge(x[:, 1], x[:, 2]),
            converged=fits.converged & np.isfinite(correction),
        )

    def _edge(self, size: Array, gamma: Array) -> Array:
        if self.name == "ricker":
            return np.where(size * np.exp(self.most + _IDENTIFIED) <= 1, "linear", "")
        reach = -1e-7 if self.name == "hockey-stick" else _IDENTIFIED
        bound = (len(self.gammas) > 1) & ((gamma <= self.gammas[0]) | (gamma >= self.gammas[-1]))
        ends = [size >= self.most + reach, size <= self.least - reach, bound]
        return np.select(ends, ["linear", "flat", "gamma"], "")
