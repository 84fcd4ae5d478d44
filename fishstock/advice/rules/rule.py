"""What every rule has, and a rule made from a user's function."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any, ClassVar, Self

from pydantic import Field, model_validator

from fishstock._arrays import Real
from fishstock.advice.rules.known import Known
from fishstock.data.schema import Schema
from fishstock.errors import InputError, unknown
from fishstock.estimation.user_code import blamed, numeric_arguments


class Rule(Schema):
    """Called with what is ``Known``, it gives a catch limit for every run at once.

    Attributes:
        tune: The parameters that tuning may change, each with its lowest and highest value.
    """

    # Pairs of parameters of which the first may not exceed the second.
    ORDERED: ClassVar[tuple[tuple[str, str], ...]] = ()

    kind: str
    tune: dict[str, tuple[float, float]] = Field(default_factory=dict)

    def __call__(self, known: Known) -> Real:
        raise NotImplementedError

    def numbers(self) -> dict[str, float | None]:
        """The parameters that could be tuned, with their values."""
        return {
            name: getattr(self, name)
            for name, field in type(self).model_fields.items()
            if isinstance(getattr(self, name), float) or field.default is None
            if "dict" not in str(field.annotation)
        }

    def with_numbers(self, values: Mapping[str, float]) -> Self:
        """A copy with other parameter values. A pair that is out of order is made to meet."""
        merged = {**self.numbers(), **values}
        changes = dict(values)
        for low, high in self.ORDERED:
            least, most = merged[low], merged[high]
            if least is not None and most is not None and least > most:
                changes |= {high: least} if high in values else {low: most}
        return self.changed(changes)

    @model_validator(mode="after")
    def _check_numbers(self) -> Self:
        numbers = self.numbers()
        for low, high in self.ORDERED:
            if getattr(self, low) > getattr(self, high):
                raise InputError(f"must be at least {low}, {getattr(self, low):g}", (high,))
        for name, (least, most) in self.tune.items():
            if name not in numbers:
                raise InputError(unknown("parameter", name, numbers), ("tune", name))
            if least >= most:
                raise InputError("must be [lowest, highest]", ("tune", name))
        return self


class Custom(Rule):
    """A user's function, ``function(known, **parameters)``. No project file can name one.

    Attributes:
        parameters: Values in place of the function's defaults.
    """

    kind: str = "custom"
    function: Callable[..., Any] = Field(exclude=True)
    parameters: dict[str, float] = Field(default_factory=dict)

    def __call__(self, known: Known) -> Real:
        try:
            return self.function(known, **self.parameters)
        except InputError:
            raise
        except Exception as error:
            hint = " Values are arrays, one for each run: use np.where or np.clip, not `if`."
            cause = f"the rule raised {type(error).__name__}: {error}"
            raise blamed(self.function, error, cause + hint * ("truth value" in cause)) from error

    def numbers(self) -> dict[str, float | None]:
        return {**numeric_arguments(self.function), **self.parameters}

    def with_numbers(self, values: Mapping[str, float]) -> Self:
        return self.model_copy(update={"parameters": {**self.parameters, **values}})
