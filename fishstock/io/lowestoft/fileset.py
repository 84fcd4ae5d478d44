"""Find the files of one stock, and say what each holds."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from pathlib import Path

from fishstock.errors import InputError, unknown
from fishstock.io.lowestoft.data_file import DataFile, is_data_file, read_data_file
from fishstock.io.lowestoft.lines import Sheet
from fishstock.io.lowestoft.tuning_file import TuningFleet, is_tuning_file, read_tuning_file

# By type code. In a set without discards or totals, the "landings" are the whole catch.
CODES = {
    1: "landings.mass",
    2: "landings.numbers",
    3: "landings.weight",
    4: "stock_weight",
    5: "natural_mortality",
    6: "maturity",
    7: "f_before_spawning",
    8: "m_before_spawning",
    21: "discards.mass",
    22: "discards.numbers",
    23: "discards.weight",
    24: "catch.mass",
    25: "catch.numbers",
    26: "catch.weight",
}
# SAM goes by the names, and its files' codes are often wrong.
SAM_FILES = {
    "cn.dat": "catch.numbers",
    "cw.dat": "catch.weight",
    "sw.dat": "stock_weight",
    "nm.dat": "natural_mortality",
    "mo.dat": "maturity",
    "pf.dat": "f_before_spawning",
    "pm.dat": "m_before_spawning",
    "lf.dat": "landed_share",
    "lw.dat": "landings.weight",
    "dw.dat": "discards.weight",
}
SAM_SURVEYS = "survey.dat"
_SAM_CATCH = "cn.dat"
_LARGEST_SNIFFED = 5_000_000


@dataclass
class FileSet:
    """The files of a stock: the data by role, and the fleets of its tuning files."""

    title: str = ""
    data: dict[str, DataFile] = field(default_factory=dict)
    fleets: list[tuple[TuningFleet, Path]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def add(self, role: str, file: DataFile) -> None:
        if role in self.data:
            raise InputError(
                f"has the same type code, {file.code}, as {self.data[role].path.name}; an index "
                "file must name one of them, or each must have its right code",
                origin=str(file.path),
            )
        self.data[role] = file
        self.notes += file.notes

    def add_coded(self, file: DataFile) -> None:
        if file.code in CODES:
            self.add(CODES[file.code], file)
        else:
            self.notes.append(
                f"{file.path.name} is not used: its type code is not that of an input."
            )

    def add_tuning(self, sheet: Sheet) -> None:
        self.fleets += [(fleet, sheet.path) for fleet in read_tuning_file(sheet)]
        self.notes += sheet.notes


def find_fileset(folder: Path) -> Path | None:
    """The file that stands for a folder's stock: its index file, or else one of its data files."""
    sheets = _sheets(folder)
    indexes = [sheet.path for sheet in sheets if _is_index(sheet)]
    if len(indexes) > 1:
        names = ", ".join(path.name for path in indexes)
        raise InputError(f"holds several index files; name one of {names}", origin=str(folder))
    data = (sheet.path for sheet in sheets if is_data_file(sheet))
    return indexes[0] if indexes else _named(folder, _SAM_CATCH) or next(data, None)


def is_lowestoft(path: Path) -> bool:
    """Whether a file is plainly of this family."""
    if path.name.lower() == _SAM_CATCH:
        return True
    sheet = Sheet(path)
    return is_data_file(sheet) or is_tuning_file(sheet) or _is_index(sheet)


def read_fileset(path: Path) -> FileSet:
    """Read the files that an index file names or, given any other, those in its folder."""
    folder, sheet = path.parent, Sheet(path)
    if not is_data_file(sheet) and not is_tuning_file(sheet) and path.name.lower() != _SAM_CATCH:
        found = _indexed(sheet)
    elif _named(folder, _SAM_CATCH):
        return _sam(folder)
    else:
        found = FileSet(notes=["There is no index file, so the files are told apart by type code."])
        for other in filter(is_data_file, _sheets(folder)):
            found.add_coded(read_data_file(other))
    if not found.fleets:
        _add_unlisted_tuning(found, folder)
    return found


def _is_index(sheet: Sheet) -> bool:
    """A title and a code, then names of which some are files here."""
    names = sheet.lines[1:]
    if len(names) < 2 or len(sheet.lines[0].values) > 2 or any(not line.rest for line in names):
        return False
    return any(_named(sheet.path.parent, line.text) for line in names[:30])


def _indexed(index: Sheet) -> FileSet:
    folder, found, files = index.path.parent, FileSet(index.title), []
    if len(index.lines) < 2:
        raise index.error(None, "needs a title, a line with a code, then a file name on each line")
    for line in index.lines[1:]:
        if not line.text.strip("* \t"):
            continue
        name = line.text.partition("#")[0].strip()
        path = _named(folder, name) or _named(folder, name.split()[0])
        if path is None:
            nearby = sorted(other.name for other in folder.iterdir())[:50]
            raise index.error(line, unknown("file", name, nearby))
        sheet = Sheet(path)
        declares_fleets = (
            bool(sheet.lines) and sheet.lines[0].whole(1) and sheet.lines[0].values[0] > 100
        )
        if declares_fleets or (is_tuning_file(sheet) and not is_data_file(sheet)):
            found.add_tuning(sheet)
        else:
            files.append(read_data_file(sheet))
    for file in files:
        found.add_coded(file)
    return found


def _sam(folder: Path) -> FileSet:
    found = FileSet(folder.resolve().name)
    for name, role in SAM_FILES.items():
        if path := _named(folder, name):
            found.add(role, read_data_file(Sheet(path)))
    if path := _named(folder, SAM_SURVEYS):
        found.add_tuning(Sheet(path))
    # SAM uses every fleet, whatever count the file declares.
    found.fleets = [(replace(fleet, spare=False), path) for fleet, path in found.fleets]
    return found


def _add_unlisted_tuning(found: FileSet, folder: Path) -> None:
    sheets = [s for s in _sheets(folder) if is_tuning_file(s) and not is_data_file(s)]
    at_age = [sheet for sheet in sheets if sheet.lines[0].whole(1)]
    if len(at_age) == 1:
        found.notes.append(
            f"No tuning file is named, so the folder's one is read: {at_age[0].path.name}."
        )
        found.add_tuning(at_age[0])
        sheets.remove(at_age[0])
    if sheets:
        names = ", ".join(sheet.path.name for sheet in sheets)
        found.notes.append(f"Not read, as no index file names them: {names}.")


def _named(folder: Path, name: str) -> Path | None:
    """The file of that name, which may be in another case or have a path from another machine."""
    name = name.strip("\"'").replace("\\", "/")
    try:
        if (folder / name).is_file():
            return folder / name
        plain = name.rpartition("/")[2].lower()
        matches = [
            path for path in folder.iterdir() if path.name.lower() == plain and path.is_file()
        ]
    except OSError:
        return None
    return matches[0] if len(matches) == 1 else None


def _sheets(folder: Path) -> list[Sheet]:
    """Every small text file in a folder."""
    sheets = []
    try:
        paths = sorted(folder.iterdir())
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", origin=str(folder)) from None
    for path in paths:
        if path.is_file() and path.name[0] != "." and path.stat().st_size < _LARGEST_SNIFFED:
            try:
                sheets.append(Sheet(path))
            except InputError:
                continue
    return sheets
