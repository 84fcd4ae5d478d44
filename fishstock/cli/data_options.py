"""The options that give a stock its data, or take some away."""

from __future__ import annotations

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from fishstock.cli.options import Flags, span
from fishstock.errors import InputError, unknown

BIOLOGY_FLAGS = {
    name: f"--{name}".replace("_", "-")
    for name in ("natural_mortality", "maturity", "stock_weight", "catch_weight")
}


def _by_age(flag: str, text: str) -> Any:
    return Option(flag, metavar="VALUES", help=text)


def _file(flag: str, text: str) -> Any:
    return Option(flag, metavar="FILE", help=text)


@dataclass(frozen=True)
class YearlyData:
    """Series by year: what a bare table lacks, or changes to what a project has."""

    effort_file: Annotated[Path | None, _file("--effort-file", "Fishing effort by year.")] = None
    index_file: Annotated[
        list[Path] | None, _file("--index-file", "An index of biomass by year. Repeatable.")
    ] = None
    units: Annotated[
        str | None,
        Option("--units", metavar="KIND=UNIT,...", help="Such as numbers=millions,weight=g."),
    ] = None

    def flags(self) -> Flags:
        from fishstock.data.biology import Units
        from fishstock.io.bare import index_in
        from fishstock.io.sources import ONLY_FLEET

        flags: Flags = {}
        if self.effort_file:
            effort = {"effort": str(self.effort_file.absolute())}
            flags["--effort-file"] = ("fleets", {ONLY_FLEET: effort})
        for name, file in _named(self.index_file, "--index-file").items():
            flags[f"--index-file {file}"] = ("indices", {name: index_in(file)})
        for given in self.units.split(",") if self.units else ():
            kind, _, unit = (part.strip() for part in given.partition("="))
            if kind not in Units.model_fields:
                raise InputError(
                    unknown("kind of unit", kind, Units.model_fields), origin="--units"
                )
            flags[f"--units {given}"] = (f"units.{kind}", unit)
        return flags


@dataclass(frozen=True)
class Data(YearlyData):
    """The same with biology and surveys, for a stock with ages."""

    survey_file: Annotated[
        list[Path] | None, _file("--survey-file", "An index by year and age. Repeatable.")
    ] = None
    natural_mortality: Annotated[
        str | None,
        _by_age(
            "--natural-mortality", "M: one number, a list by age such as 0.8,0.4,0.2, or a file."
        ),
    ] = None
    maturity: Annotated[str | None, _by_age("--maturity", "The share mature, likewise.")] = None
    stock_weight: Annotated[
        str | None, _by_age("--stock-weight", "The weight of a fish in the stock, likewise.")
    ] = None
    catch_weight: Annotated[
        str | None, _by_age("--catch-weight", "The weight of a fish in the catch, likewise.")
    ] = None

    def flags(self) -> Flags:
        flags = super().flags()
        for name, flag in BIOLOGY_FLAGS.items():
            flags[flag] = (f"biology.{name}", _values(getattr(self, name), flag))
        for name, file in _named(self.survey_file, "--survey-file").items():
            values = {"values": str(file.absolute())}
            flags[f"--survey-file {file}"] = ("age_indices", {name: values})
        return flags


@dataclass(frozen=True)
class AgeData(Data):
    """The same for a method that works on the catch at age."""

    plus_group: Annotated[
        int | None, Option("--plus-group", metavar="AGE", help="Pool this age with all older ones.")
    ] = None
    years: Annotated[str | None, Option("--years", metavar="A-B", help="Use only these years.")] = (
        None
    )

    def flags(self) -> Flags:
        return super().flags() | {
            "--plus-group": ("stock.plus_group_age", self.plus_group),
            "--years": ("stock.years", span(self.years, "--years")),
        }


@dataclass(frozen=True)
class VpaData(AgeData):
    """The same for a method that reports a mean F."""

    f_ages: Annotated[
        str | None, Option("--f-ages", metavar="A-B", help="The ages of the reported mean F.")
    ] = None

    def flags(self) -> Flags:
        return super().flags() | {"--f-ages": ("stock.f_ages", span(self.f_ages, "--f-ages"))}


def _values(text: str | None, flag: str) -> float | list[float] | str | None:
    if text is None:
        return None
    if Path(text).suffix[1:2].isalpha():
        return str(Path(text).absolute())
    try:
        numbers = [float(part) for part in re.split(r"\s*,\s*|\s+", text.strip("[] "))]
    except ValueError:
        cause = f"must be a number, numbers by age such as 0.8,0.4,0.2, or a file, not '{text}'"
        raise InputError(cause, origin=flag) from None
    return numbers if len(numbers) > 1 else numbers[0]


def _named(files: list[Path] | None, flag: str) -> dict[str, Path]:
    """Each index takes the name of its sheet or file, in a form that is easy to type in a key."""
    from fishstock.io.tables.grid import locate

    files = files or []
    named = {re.sub(r"[^\w-]+", "_", locate(file).sheet or file.stem): file for file in files}
    if len(named) < len(files):
        raise InputError("each is named after its file, so the names must differ", origin=flag)
    return named
