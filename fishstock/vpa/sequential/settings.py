"""The settings of cohort analysis and exact VPA."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import PlainSerializer, PlainValidator

from fishstock.data.schema import Schema
from fishstock.errors import InputError, unknown
from fishstock.vpa.sequential.analysis import Step
from fishstock.vpa.sequential.recruitment import CatchOverSurvey, FollowCohorts, History
from fishstock.vpa.sequential.starts import Average, CatchCurve, Given, IterateOldest, Rates
from fishstock.vpa.sequential.terminal import TuneCpue, TuneEffort, TuneSurvey
from fishstock.vpa.sequential.year_class import YearClass

_STEPS: tuple[type[Step], ...] = (
    *(Given, CatchCurve, IterateOldest, Average),
    *(TuneEffort, TuneCpue, TuneSurvey),
    *(History, FollowCohorts, CatchOverSurvey, YearClass),
)
PROCEDURES = {step.model_fields["procedure"].default: step for step in _STEPS}


def _step(given: Any) -> Step:
    if isinstance(given, Step):
        return given
    table = {"procedure": given} if isinstance(given, str) else given
    if not isinstance(table, Mapping) or "procedure" not in table:
        raise InputError(f"must name a procedure: one of {', '.join(PROCEDURES)}")
    if str(table["procedure"]) not in PROCEDURES:
        raise InputError(unknown("procedure", table["procedure"], PROCEDURES), ("procedure",))
    return PROCEDURES[table["procedure"]].parse(table)


class Settings(Schema):
    """The inputs of a back-calculation, or the steps that find them.

    An input that is given here is fixed: no step changes it.

    Attributes:
        terminal_f: Fully recruited F in the last year, or a list of F by true age.
        partial_recruitment: The share of ``terminal_f`` that each true age bears.
        oldest_f: F at the oldest true age and in any plus group: a number, or a list by year.
        oldest_age: Whether fishing is ``"incomplete"`` at the oldest age, or ``"complete"``,
            which means that its catch includes all the cohort's later catches.
        full_ages: The fully recruited ages; by default, the three after the commonest.
        steps: Procedures to apply in order, each a name or a table with a ``procedure`` and its
            options. By default they are chosen to suit the data.
    """

    terminal_f: Rates | None = None
    partial_recruitment: Rates | None = None
    oldest_f: Rates | None = None
    oldest_age: Literal["incomplete", "complete"] = "incomplete"
    full_ages: tuple[int, int] | None = None
    steps: (
        tuple[Annotated[Step, PlainValidator(_step), PlainSerializer(Step.to_table)], ...] | None
    ) = None
