"""The settings and the fitted operating models of a project's ``[project]`` or ``[mse]`` table."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any, Literal, NamedTuple

from fishstock.advice.mse.settings import REFERENCE
from fishstock.advice.simulation.settings import BASE, Model
from fishstock.errors import InputError, unknown, within
from fishstock.estimation.replicates import run_replicates
from fishstock.estimation.result import Result
from fishstock.io.layers import Override
from fishstock.io.project import INPUTS, Project, find_project, project_files
from fishstock.io.results import load_result
from fishstock.io.saved.common import SUMMARY
from fishstock.io.stock_writer import safe_name
from fishstock.io.toml import split_key
from fishstock.methods import METHODS

Table = Literal["project", "mse"]


class _Recipe(NamedTuple):
    """How to get one fit."""

    path: Path
    variants: tuple[str, ...]
    method: str | None


class Study:
    """A projection or an evaluation as a project file describes it.

    Attributes:
        project: The project, with no model's variants.
        settings: Those of the table, with the named study's changes.
    """

    def __init__(
        self,
        path: Path,
        table: Table,
        name: str | None = None,
        variants: Sequence[str] = (),
        overrides: Sequence[Override] = (),
        jobs: int = 1,
    ) -> None:
        if name is not None:
            whole = Project(path, variants)
            with whole.locating():
                settings = whole.settings(table)
                settings.study(name)
            overrides = [Override(table, settings.changes_of(name), f"study '{name}'"), *overrides]
        self.project = Project(path, variants, overrides)
        self.settings = self.project.settings(table)
        self._table, self._variants, self._jobs = table, tuple(variants), jobs
        self._overrides = [each for each in overrides if split_key(each.key)[0] != table]
        self._fitted: dict[_Recipe, Result] = {}
        curve = self.project.settings("recruit")
        if self.settings.recruitment.curve is None and curve.model_fields_set:
            self.settings = self.settings.changed({"recruitment": {"curve": curve.to_table()}})

    def __repr__(self) -> str:
        return f"<Study of {self.project.stock.name!r}: {', '.join(self.settings.reference_set)}>"

    @cached_property
    def fits(self) -> dict[str, Result]:
        """The reference set, fitted on first use."""
        return self.fit(list(self.settings.reference_set))

    @cached_property
    def trials(self) -> dict[str, Result]:
        """The fits of the robustness trials, after that of the model which they change."""
        settings = self.settings
        if not getattr(settings, "trials", None):
            with self.project.locating():
                raise InputError("there are no robustness trials", (self._table, "trials"))
        common = self._recipe(
            "models", settings.tried, settings.models.get(settings.tried, Model())
        )
        recipes = {REFERENCE: common}
        for name, trial in settings.trials.items():
            recipes[name] = self._recipe("trials", name, trial, common)
        return self._fit(recipes)

    def fit(self, names: Sequence[str]) -> dict[str, Result]:
        """Some of the models. A name that is not a model's may be ``base`` or a variant's."""
        models = self.settings.models
        return self._fit({n: self._recipe("models", n, models.get(n, Model())) for n in names})

    def files(
        self, fits: Mapping[str, Result], trials: Mapping[str, Result] | None = None
    ) -> dict[str, str]:
        """A project that repeats the run, with a project of its own for each fit."""
        files: dict[str, str] = {}
        # Models that share a fit share its settings, and then a folder.
        folders: dict[int, str] = {}

        def saved(name: str, fit: Result, model: Model) -> Model:
            if id(fit.settings) not in folders:
                folder = f"models/{len(folders) + 1}_{safe_name(name)}"
                folders[id(fit.settings)] = folder
                texts = project_files(fit.stock, {fit.method: fit.settings})
                files.update({f"{folder}/{file}": text for file, text in texts.items()})
            source = {"source": folders[id(fit.settings)], "method": None, "variants": ()}
            return model.model_copy(update=source)

        settings, trials = self.settings, trials or {}
        models = {name: settings.models.get(name, Model()) for name in fits}
        changes: dict[str, Any] = {"variants": (), "studies": {}, "use": tuple(fits)}
        changes["method"] = None
        changes["models"] = {name: saved(name, fit, models[name]) for name, fit in fits.items()}
        if self._table == "mse":
            changes["trials"] = {
                name: saved(name, trials[name], trial)
                for name, trial in settings.trials.items()
                if name in trials
            }
            changes["trial_model"] = settings.tried if trials else None
            if trials:
                tried = settings.models.get(settings.tried, Model())
                changes["models"][settings.tried] = saved(settings.tried, trials[REFERENCE], tried)
            for key in ("risk_model", "optimistic", "pessimistic"):
                changes[key] = getattr(settings, key) if getattr(settings, key) in fits else None
        files |= project_files(
            self.project.stock, {self._table: settings.model_copy(update=changes)}
        )
        return {f"{INPUTS}/{name}": text for name, text in files.items()}

    def _recipe(self, group: str, name: str, model: Model, under: _Recipe | None = None) -> _Recipe:
        """A model's recipe, or with the recipe that it is ``under``, a trial's."""
        method = model.method or (under.method if under else self.settings.method)
        with self.project.locating(), within(self._table, group, name):
            if model.source is not None:
                with within("source"):
                    path = find_project(self.project.path.parent / model.source)
                return _Recipe(path, model.variants or (), method)
            own = model.variants if model.variants is not None else (name,) * (name != BASE)
            path, earlier = self.project.path, (*self.settings.variants, *self._variants)
            if under:
                path, earlier = under.path, under.variants
            for variant in own if path == self.project.path else ():
                if variant not in self.project.variants:
                    cause = unknown("variant", variant, self.project.variants)
                    hint = ". For a model with no variant, write variants = []"
                    raise InputError(cause + hint * (model.variants is None and "?" not in cause))
        return _Recipe(path, (*earlier, *own), method)

    def _method(self, project: Project, asked: str | None) -> str | None:
        aged = [name for name in project.methods if name != "production"]
        return asked or self.settings.method or next(iter(aged), None)

    def _fit(self, recipes: Mapping[str, _Recipe]) -> dict[str, Result]:
        waiting = {}
        for recipe in recipes.values():
            if recipe in self._fitted or recipe in waiting:
                continue
            project = Project(recipe.path, recipe.variants, self._overrides)
            method = self._method(project, recipe.method)
            if method not in METHODS:
                cause = "is needed, as the project has settings for no age-structured method"
                with self.project.locating():
                    raise InputError(
                        unknown("method", method, METHODS) if method else cause,
                        (self._table, "method"),
                    )
            changed = recipe.variants or self._overrides
            if not changed and _saved_method(recipe.path) == method:
                self._fitted[recipe] = load_result(recipe.path.parent.parent)
            else:
                waiting[recipe] = (project, method)
        outcomes = run_replicates(_fit, list(waiting.values()), jobs=self._jobs)
        for recipe, outcome in zip(waiting, outcomes, strict=True):
            if outcome.value is None:
                raise outcome.error or InputError("a model could not be fitted")
            self._fitted[recipe] = outcome.value
        return {name: replace(self._fitted[recipe], label=name) for name, recipe in recipes.items()}


def load_study(
    source: str | Path,
    table: Table = "mse",
    *,
    study: str | None = None,
    variant: str | Sequence[str] = (),
    overrides: Mapping[str, Any] | None = None,
    jobs: int = 1,
) -> Study:
    """Read a project's ``[mse]`` or ``[project]`` table, ready to fit its operating models.

    Args:
        source: As for ``load_project``.
        table: Which of the two to read.
        study: The name of one of the table's studies.
        variant: Of the project file, applied to every model.
        overrides: Further changes by dotted key.
        jobs: Processes to share the fits among.
    """
    if table not in ("project", "mse"):
        raise InputError(unknown("table", table, ("project", "mse")))
    changes = [Override(key, value, "overrides") for key, value in (overrides or {}).items()]
    variants = [variant] if isinstance(variant, str) else variant
    return Study(find_project(source), table, study, variants, changes, jobs)


def _fit(task: tuple[Project, str]) -> Result:
    project, method = task
    return project.fit(method)


def _saved_method(path: Path) -> str | None:
    """The method of the saved fit that a project file is the input of, if there is one."""
    if path.parent.name != INPUTS:
        return None
    try:
        return json.loads((path.parent.parent / SUMMARY).read_bytes())["method"]
    except (OSError, ValueError, KeyError, TypeError):
        return None
