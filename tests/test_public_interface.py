"""Nothing that a released program could use has gone.

After adding to the interface, record it with ``python -m tests.test_public_interface``.
"""

import dataclasses
import inspect
import typing
from pathlib import Path

from typer.main import get_command

import fishstock
from fishstock.cli import app
from fishstock.data.schema import Schema
from fishstock.io.sections import SECTIONS, section_schema
from fishstock.io.stock_schema import DataTables

RECORD = Path(__file__).with_name("public_interface.txt")


def arguments(function):
    return [name for name in inspect.signature(function).parameters if name != "self"]


def members(kind):
    if issubclass(kind, Schema):
        return list(kind.model_fields)
    fields = [f.name for f in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    ours = [base for base in kind.__mro__ if base.__module__.startswith("fishstock")]
    return [n for n in (*fields, *(n for base in ours for n in vars(base))) if n[0] != "_"]


def names(module):
    for name in module.__all__:
        thing, place = getattr(module, name), f"{module.__name__}.{name}"
        if inspect.ismodule(thing):
            yield place, []
            yield from names(thing)
        elif inspect.isclass(thing):
            yield place, members(thing)
        else:
            yield place, arguments(thing) if inspect.isfunction(thing) else []


def schemas(annotation):
    if inspect.isclass(annotation) and issubclass(annotation, Schema):
        yield annotation
    for inner in typing.get_args(annotation):
        yield from schemas(inner)


def keys(place, schema, above=()):
    yield f"[{place}]", list(schema.model_fields)
    for name, field in schema.model_fields.items():
        for inner in set(schemas(field.annotation)) - {schema, *above}:
            yield from keys(f"{place}.{name}".lstrip("."), inner, (schema, *above))


def interface():
    """For each function, class, table of the project file and command: what it takes or has."""
    entries = [*names(fishstock), *keys("", DataTables)]
    for name in SECTIONS:
        entries += keys(name, section_schema(name))
    for name, command in get_command(app).commands.items():
        flags = [flag for option in command.params for flag in option.opts if flag[0] == "-"]
        entries.append((f"fishstock {name}", flags))
    found = {}
    for place, parts in entries:
        found.setdefault(place, set()).update(parts)
    return found


def recorded():
    lines = (line.partition(":") for line in RECORD.read_text(encoding="utf-8").splitlines())
    return {place: set(parts.split()) for place, _, parts in lines}


def test_everything_recorded_is_still_there():
    now, record = interface(), recorded()
    assert len(record) > 200
    assert record.keys() - now.keys() == set()
    assert {
        place: parts - now[place] for place, parts in record.items() if parts - now[place]
    } == {}


if __name__ == "__main__":
    lines = [
        " ".join([f"{place}:", *sorted(parts)]) for place, parts in sorted(interface().items())
    ]
    RECORD.write_text("\n".join(lines) + "\n", encoding="utf-8")
