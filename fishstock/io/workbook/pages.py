"""Write sheets that are easy on the eye. Text is never written as a formula."""

from __future__ import annotations

import io
import math
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import pandas as pd

from fishstock.data.biology import SIZES
from fishstock.errors import InputError
from fishstock.io.workbook import guide
from fishstock.io.workbook.sheets import GUIDE, SETTINGS, VARIANTS

_BLUE, _PALE, _GREY, _RULE = "1F4E79", "E8F0F8", "666666", "D0D7DE"
_LONGEST_CELL = 32_767


class DataSheet(NamedTuple):
    title: str
    table: pd.DataFrame


def workbook_bytes(
    title: str,
    settings: Sequence[tuple[str, Any, str]],
    sheets: Mapping[str, DataSheet],
    variants: Sequence[tuple[str, str, Any]],
) -> bytes:
    pages = _Pages()
    pages.guide(title)
    pages.settings(settings)
    for name, sheet in sheets.items():
        pages.data(name, sheet)
    if variants:
        pages.listing(VARIANTS, ("variant", "key", "value"), variants, (24, 48, 70))
    pages.book.save(file := io.BytesIO())
    return file.getvalue()


class _Pages:
    def __init__(self) -> None:
        from openpyxl import Workbook
        from openpyxl.styles import Alignment, Border, Font, NamedStyle, PatternFill, Side

        self.book = Workbook()
        self.book.remove(self.book.active)
        self.book.properties.creator = "fishstock"

        def font(**options: Any) -> Any:
            return Font(**{"name": "Calibri", "size": 11, **options})

        blue, pale = (PatternFill("solid", fgColor=colour) for colour in (_BLUE, _PALE))
        white, ruled = font(bold=True, color="FFFFFF"), Border(bottom=Side("thin", color=_RULE))
        wrapped = Alignment(horizontal="left", vertical="top", wrap_text=True)
        right = Alignment(horizontal="right")
        styles = {
            "title": {"font": font(bold=True, size=13, color=_BLUE)},
            "remark": {"font": font(italic=True, color=_GREY)},
            # As text, so that a spreadsheet does not make a date of 10-15.
            "heading": {"font": white, "fill": blue, "alignment": right, "number_format": "@"},
            "label": {"font": white, "fill": blue},
            "year": {"font": font(bold=True), "fill": pale, "alignment": right},
            "key": {"font": font(), "fill": pale, "alignment": wrapped, "border": ruled},
            "value": {"font": font(), "alignment": wrapped, "border": ruled},
            "hint": {"font": font(color=_GREY), "alignment": wrapped, "border": ruled},
        }
        for name, options in styles.items():
            self.book.add_named_style(NamedStyle(f"fishstock {name}", **options))

    def guide(self, title: str) -> None:
        page = self._page(GUIDE, widths := (30, 66, 40))
        page.sheet_view.showGridLines = False
        _put(page, 1, ["".join(sign if sign.isprintable() else " " for sign in title)], ["title"])
        for line, step in enumerate(guide.STEPS, start=3):
            _put(page, line, [step], [""])
        first = len(guide.STEPS) + 4
        for line, row in enumerate(guide.SHEETS, start=first):
            _put(page, line, row, ["label"] * 3 if line == first else ["key", "value", "hint"])
            _fit_height(page, line, row, widths)

    def settings(self, rows: Sequence[tuple[str, Any, str]]) -> None:
        from openpyxl.worksheet.datavalidation import DataValidation

        page = self.listing(SETTINGS, ("key", "value", "meaning"), rows, (52, 60, 66))
        for line, (key, _, _) in enumerate(rows, start=2):
            if key.startswith("units.") and (choices := SIZES.get(key.removeprefix("units."))):
                choice = DataValidation(type="list", formula1=f'"{",".join(choices)}"')
                choice.add(f"B{line}")
                page.add_data_validation(choice)

    def listing(
        self,
        name: str,
        heading: Sequence[str],
        rows: Iterable[Sequence[Any]],
        widths: Sequence[int],
    ) -> Any:
        page = self._page(name, widths)
        _put(page, 1, heading, ["label"] * 3)
        styles = [{"value": "value", "meaning": "hint"}.get(word, "key") for word in heading]
        for line, row in enumerate(rows, start=2):
            _put(page, line, row, styles)
            _fit_height(page, line, row, widths)
        page.freeze_panes = "A2"
        return page

    def data(self, name: str, sheet: DataSheet) -> None:
        table = sheet.table
        heading = [str(label) for label in (table.index.name or "year", *table.columns)]
        page = self._page(name, [8, *(max(len(text) + 3, 11) for text in heading[1:])])
        _put(page, 1, [sheet.title], ["remark" if sheet.title.startswith("#") else "title"])
        _put(page, 2, [_whole(text) for text in heading], ["heading"] * len(heading))
        rows = zip(table.index.tolist(), table.to_numpy(float).tolist(), strict=True)
        for line, (key, values) in enumerate(rows, start=3):
            _put(page, line, [key, *values], ["year", *[""] * len(values)])
        page.freeze_panes = "B3"

    def _page(self, name: str, widths: Sequence[int]) -> Any:
        from openpyxl.utils import get_column_letter

        page = self.book.create_sheet(name)
        for column, width in enumerate(widths, start=1):
            page.column_dimensions[get_column_letter(column)].width = width
        if name in (GUIDE, SETTINGS, VARIANTS):
            page.sheet_properties.tabColor = _BLUE
        page.page_setup.orientation, page.page_setup.fitToHeight = "landscape", 0
        page.sheet_properties.pageSetUpPr.fitToPage = True
        return page


def _put(page: Any, line: int, values: Sequence[Any], styles: Sequence[str]) -> None:
    for column, (value, style) in enumerate(zip(values, styles, strict=True), start=1):
        cell = page.cell(line, column)
        if style:
            cell.style = f"fishstock {style}"
        if isinstance(value, str) and value:
            if len(value) > _LONGEST_CELL:
                raise InputError(f"'{values[0][:40]}' is too long for a cell of a workbook")
            cell.value = value
            cell.data_type = "s"
            if value[0] in "=+-@":
                cell.quotePrefix = True
        elif isinstance(value, float):
            if not math.isnan(value):
                # openpyxl would write 16 digits, and some numbers need 17.
                cell.value = repr(float(value)).removesuffix(".0")
                cell.data_type = "n"
        elif value != "":
            cell.value = value
        if style == "value" and not isinstance(value, int | float):
            cell.number_format = "@"


def _fit_height(page: Any, line: int, values: Sequence[Any], widths: Sequence[int]) -> None:
    """Not every spreadsheet makes room for wrapped text by itself."""
    lines = max(len(textwrap.wrap(str(v), width)) for v, width in zip(values, widths, strict=True))
    page.row_dimensions[line].height = 15 * min(lines, 25) + 2


def _whole(text: str) -> str | int:
    return int(text) if text.isdecimal() and str(int(text)) == text else text
