"""Split a table, wide or long, into its series: one for each name, and each age or length."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass, field

from fishstock.io.tables import labels
from fishstock.io.tables.cells import Cell
from fishstock.io.tables.dates import is_date
from fishstock.io.tables.heading import READERS
from fishstock.io.tables.labels import PLUS_GROUP, bin_of, plain, without_unit, word
from fishstock.io.tables.layout import Frame
from fishstock.io.tables.numbers import is_missing, is_numeric

# Headings of a long table's column of names, and of its column of amounts.
_NAMING = re.compile(
    r"((fleet|index|survey|series|gear|variable)_?)?(name|id)?|fishery|quantity|slot|qname|key"
)
VALUES = frozenset({"value", "values", "data", "amount", "obs", "observation", "estimate"})
# What may stand beside the amounts that a table is about.
BESIDE = re.compile(
    r"(.*_)?(effort|cv|se|sd|sample_size|samples|sop)|unnamed.*|iter|season|area|unit|cohort|id|row"
)


@dataclass(eq=False)
class Series:
    """The cells of one series, by year or age.

    Attributes:
        heading: Where its amounts are named.
        owner: Its name in a long table's column of names.
        measure: Its heading, unless that is an age or a length.
        bin: Its age or length class.
        label: Where that is written.
        kind: ``"age"`` or ``"length"``, if the table says which that is.
        units: The cells of a long table's column of units, by their text.
        names: All that it answers to, in plain form.
    """

    heading: Cell
    owner: str = ""
    measure: str = ""
    bin: str | None = None
    label: Cell | None = None
    kind: str = ""
    cells: dict[int, Cell] = field(default_factory=dict)
    units: dict[str, Cell] = field(default_factory=dict)
    names: frozenset[str] = frozenset()
    title: str = ""

    @property
    def is_blank(self) -> bool:
        return all(is_missing(cell.text) for cell in self.cells.values())

    @property
    def has_numbers(self) -> bool:
        return any(is_numeric(cell.text) for cell in self.cells.values())


def keys_of(frame: Frame) -> list[int]:
    """The year or age of each row."""
    keys = [READERS[frame.by](row[frame.key].text) for row in frame.body]
    plus = max((key for key in keys if key is not None), default=0) + 1
    return [plus if key is None else key for key in keys]


def split_series(frame: Frame) -> list[Series]:
    keys, columns = keys_of(frame), _headed(frame)
    binning = _binning(frame, columns, keys)
    rows = list(zip(keys, frame.body, strict=True))
    if binning is not None:
        columns.remove(binning)
        rows = [(key, row) for key, row in rows if _has_bin(frame, row[binning])]
    units = [c for c in columns if word(frame.heading[c].text) in ("unit", "units")]
    naming = _naming(frame, columns, rows, binning)
    if naming is not None or binning is not None:
        columns = [c for c in columns if c != naming and not _is_text(frame, c)]
    found: dict[tuple[str, int, str | None], Series] = {}
    seen: dict[tuple[int, str, str | None], Cell] = {}
    for key, row in rows:
        owner = "" if naming is None else row[naming].text
        label = None if binning is None else bin_of(row[binning].text)
        if naming is not None and not owner:
            raise frame.place.error("has no name", row[naming], frame.heading[naming].text)
        if (first := seen.setdefault((key, plain(owner), label), row[frame.key])) != row[frame.key]:
            raise _repeated(frame, f"{frame.by} {key}", owner, label, first, row[frame.key])
        for column in columns:
            if (identity := (plain(owner), column, label)) not in found:
                heading = frame.heading[column]
                if binning is not None:
                    kind = labels.kind_of(row[binning].text, frame.heading[binning].text)
                    series = Series(heading, owner, heading.text, label, row[binning], kind)
                elif frame.by == "year" and (own := bin_of(heading.text)):
                    kind = labels.kind_of(heading.text, frame.heading[frame.key].text)
                    series = Series(heading, owner, "", own, heading, kind)
                else:
                    series = Series(heading, owner, heading.text)
                found[identity] = series
            found[identity].cells[key] = row[column]
            if units and not BESIDE.fullmatch(word(frame.heading[column].text)):
                found[identity].units.setdefault(row[units[0]].text, row[units[0]])
    return _named(_lifted(list(found.values())))


def _headed(frame: Frame) -> list[int]:
    """The columns that have a heading. Only row numbers, before the years, may lack one."""
    width = max(
        position for position, cell in enumerate(frame.heading) if cell.text or not position
    )
    columns = [column for column in range(width + 1) if column != frame.key]
    for column in columns:
        if column > frame.key and not frame.heading[column].text:
            for cell in (row[column] for row in frame.body if row[column].text):
                where = "a row with no name" if frame.turned else "a column with no heading"
                raise frame.place.error(f"'{cell.text[:40]}' is in {where}", cell)
    return [column for column in columns if frame.heading[column].text]


def _binning(frame: Frame, columns: list[int], keys: list[int]) -> int | None:
    """A long table's column of ages or lengths."""
    if frame.by != "year" or frame.turned or len(columns) < 2:
        return None
    for words in (labels.AGE, labels.LENGTH):
        for column in (c for c in columns if word(frame.heading[c].text) in words):
            texts = {row[column].text for row in frame.body}
            # FLR writes "all" for the age of what has none.
            if any(map(bin_of, texts)) and (len(set(keys)) < len(keys) or len(texts) == 1):
                return column
    # Melting a wide table leaves its headings, such as age1, in a column of names.
    for column in (c for c in columns if word(frame.heading[c].text) in ("variable", "name")):
        if all(
            bin_of(text) and not is_numeric(text) for text in {r[column].text for r in frame.body}
        ):
            return column
    return None


def _has_bin(frame: Frame, cell: Cell) -> bool:
    if bin_of(cell.text):
        return True
    if not labels.is_summary(cell.text):
        raise frame.place.error(not_a_bin(cell.text), cell, frame.heading[cell.column].text)
    frame.notes.append(f"{frame.place.name}: passed over the rows of '{cell.text[:40]}'.")
    return False


def not_a_bin(text: str) -> str:
    if is_date(text):
        return (
            f"'{text.removesuffix(' 00:00:00')}' is a date. A spreadsheet makes one of a range "
            "such as 10-15: format the cells as text, and type the ranges again"
        )
    return f"'{text[:40]}' is not an age or a length class; write 3, 10-15, or for the last 10+"


def _naming(
    frame: Frame, columns: list[int], rows: list[tuple[int, list[Cell]]], binning: int | None
) -> int | None:
    """A long table's column of names: the one that tells repeated rows apart, or is headed so."""

    def distinct(*among: int | None) -> bool:
        marks = {(key, *(row[c].text for c in among if c is not None)) for key, row in rows}
        return len(marks) == len(rows)

    if frame.turned:
        return None
    texts = [column for column in columns if _is_text(frame, column)]
    headed = [c for c in texts if _NAMING.fullmatch(word(frame.heading[c].text))]
    varied = [c for c in headed if len({row[c].text for _, row in rows}) > 1]
    if distinct(binning):
        return next(iter(varied or headed), None)
    # A remark can tell two rows apart too, but unlike a name it does not come up again.
    recurring = [
        column
        for column in texts
        if all(row[column].text for _, row in rows)
        and len({row[column].text for _, row in rows}) <= len(rows) / 2
    ]
    return next(
        (c for c in (*varied, *recurring) if distinct(binning, c)), next(iter(varied), None)
    )


def _is_text(frame: Frame, column: int) -> bool:
    texts = {row[column].text for row in frame.body}
    words = [text for text in texts if not is_missing(text)]
    return bool(words) and not any(is_numeric(text) or text[0] in "=#" for text in words)


def _repeated(
    frame: Frame, what: str, owner: str, label: str | None, first: Cell, again: Cell
) -> Exception:
    what += f" of '{owner}'" * bool(owner) + f" at {label}" * bool(label)
    if frame.turned:
        return frame.place.error(f"{what} is also in column {first.column + 1}", again)
    return frame.place.error(f"{what} is also on {frame.place.row(first.line)}", again.line)


def _lifted(found: list[Series]) -> list[Series]:
    """Effort or a sample size that a long table repeats at every age is one series by year."""
    kept: list[Series] = []
    groups: dict[tuple[str, Cell], list[Series]] = {}
    for series in found:
        if series.bin and series.measure and BESIDE.fullmatch(word(series.measure)):
            groups.setdefault((plain(series.owner), series.heading), []).append(series)
        else:
            kept.append(series)
    for group in groups.values():
        cells = [(key, cell) for series in group for key, cell in series.cells.items() if cell.text]
        if len({(key, cell.text) for key, cell in cells}) == len(dict(cells)):
            kept.append(
                Series(group[0].heading, group[0].owner, group[0].measure, cells=dict(cells))
            )
        else:
            kept += group
    return kept


def _named(found: list[Series]) -> list[Series]:
    owners = {plain(series.owner) for series in found}
    measures = {series.measure for series in found}
    main = {measure for measure in measures if not BESIDE.fullmatch(word(measure))}
    shared = Counter(map(word, measures))
    edges: dict[tuple[str, str], float] = {}
    for series in found:
        if series.bin not in (None, PLUS_GROUP):
            group = (plain(series.owner), series.measure)
            edges[group] = max(edges.get(group, 0), labels.lower_edge(series.bin or ""))
    for series in found:
        owner, measure = without_unit(series.owner), series.measure
        if series.bin == PLUS_GROUP:
            series.bin = f"{edges.get((plain(series.owner), measure), -1) + 1:g}+"
        short = without_unit(measure) if shared[word(measure)] == 1 else measure
        is_main = main == {measure} or word(measure) in VALUES
        series.title = owner if owner and is_main else f"{owner} {short}".strip()
        names = [series.title, f"{owner} {short}", f"{series.owner} {measure}"]
        names += [series.owner] * is_main + [measure, without_unit(measure)] * (len(owners) == 1)
        series.names = frozenset(filter(None, map(plain, names)))
    return found
