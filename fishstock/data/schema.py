"""The base of everything that a table in a project file maps onto."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, Self

from pydantic import BaseModel, ConfigDict, ValidationError, field_validator, model_validator

from fishstock.data.frozen import FrozenDict
from fishstock.errors import InputError, Key, unknown


class Schema(BaseModel):
    """Immutable, validated options. A mistyped key is answered with the nearest right one."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    @classmethod
    def parse(cls, table: Mapping[str, Any]) -> Self:
        """Build from nested dicts and lists, raising InputError for the first fault."""
        try:
            return cls.model_validate(table)
        except ValidationError as error:
            raise _input_error(error.errors()[0]) from None

    def to_table(self) -> dict[str, Any]:
        """Nested dicts and lists that ``parse`` reads back, defaults included."""
        return self.model_dump(mode="json", exclude_none=True)

    def changed(self, changes: Mapping[str, Any]) -> Self:
        """A copy with nested ``changes`` merged in, as a variant's would be."""
        return self.parse(merge(self.to_table(), changes))

    @classmethod
    def find(cls, key: str) -> tuple[str, ...] | None:
        """The path to a key of this name, here or in a nested table."""
        if key in cls.model_fields:
            return (key,)
        for name, field in cls.model_fields.items():
            if isinstance(field.default, Schema) and (place := field.default.find(key)):
                return (name, *place)
        return None

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, table: Any) -> Any:
        if isinstance(table, Mapping):
            for key in table:
                if key not in cls.model_fields:
                    known = [".".join(place)] if (place := cls.find(key)) else cls.model_fields
                    raise InputError(unknown("key", key, known), (key,))
        return table

    @field_validator("*", mode="wrap")
    @classmethod
    def _freeze(cls, given: Any, validate: Any) -> Any:
        value = validate(given)
        if isinstance(given, bool) and not isinstance(value, bool):
            raise InputError(f"must be a number, not {str(given).lower()}")
        return FrozenDict(value) if isinstance(value, dict) else value


def merge(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """``base`` with ``changes`` laid over it.

    Tables merge key by key and anything else is replaced. A table laid over a list changes the
    items whose positions, from 0, are its keys.
    """
    merged = dict(base)
    for key, change in changes.items():
        current = merged.get(key)
        try:
            if isinstance(change, Mapping) and isinstance(current, Mapping):
                change = merge(current, change)
            elif isinstance(change, Mapping) and isinstance(current, list):
                change = _merge_items(current, change)
        except InputError as error:
            raise InputError(error.cause, (key, *error.key)) from None
        merged[key] = change
    return merged


def _merge_items(items: list[Any], changes: Mapping[str, Any]) -> Any:
    if not all(key.isdigit() for key in changes):
        return changes
    positions = {str(position): item for position, item in enumerate(items)}
    for key in changes.keys() - positions.keys():
        raise InputError(f"the list has {len(items)} items, counted from 0", (key,))
    return list(merge(positions, changes).values())


def _input_error(fault: Mapping[str, Any]) -> InputError:
    key: Key = tuple(fault["loc"])
    context = fault.get("ctx", {})
    cause = context.get("error")
    if isinstance(cause, InputError):
        return InputError(cause.cause, (*key, *cause.key))
    if fault["type"] == "missing":
        return InputError("is required", key)
    if fault["type"] == "literal_error":
        return InputError(
            unknown("choice", fault["input"], context["expected"].split("'")[1::2]), key
        )
    wanted = {
        "model_type": "must be a table",
        "dict_type": "must be a table",
        "tuple_type": "must be a list in square brackets",
        "float_parsing": "must be a number",
        "float_type": "must be a number",
        "int_parsing": "must be a whole number",
        "int_from_float": "must be a whole number",
        "too_long": f"must have at most {context.get('max_length')} items",
    }.get(fault["type"], fault["msg"].replace("Input should", "must"))
    return InputError(f"{wanted}, not {fault['input']!r}", key)
