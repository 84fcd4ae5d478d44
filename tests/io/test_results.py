import json
from pathlib import Path

import pytest
from pandas.testing import assert_frame_equal

from fishstock import InputError, aspm, load_result, save_result
from fishstock.io.folder import write_output
from tests.helpers import SMALL_SETTINGS, edit, surveyed_stock

FORMAT_1 = Path(__file__).parent / "format_1"


def contents(folder):
    return {str(p.relative_to(folder)): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


def test_a_saved_result_loads_whole(base, tmp_path):
    loaded = load_result(save_result(base, tmp_path / "out", report=False))
    for name in (
        "timeseries",
        "numbers",
        "fishing_mortality",
        "estimates",
        "parameters",
        "covariance",
    ):
        assert_frame_equal(getattr(loaded, name), getattr(base, name), check_exact=True)
    assert loaded == base


@pytest.mark.filterwarnings("ignore::fishstock.ConvergenceWarning")
def test_a_failed_fit_loads_as_failed(tmp_path):
    confounded = {"indices": {"survey": {"catchability_changes": [{"start": 1990}]}}}
    result = aspm.fit(surveyed_stock(), SMALL_SETTINGS.changed(confounded))
    loaded = load_result(save_result(result, tmp_path))
    assert loaded == result
    assert not loaded.converged
    assert "NOT CONVERGED" in (tmp_path / "report.html").read_text()


def test_a_result_in_format_1_still_opens_and_repeats():
    saved = load_result(FORMAT_1)
    again = saved.refit()
    assert saved.tables.keys() <= again.tables.keys()
    assert_frame_equal(again.estimates.loc[saved.estimates.index], saved.estimates, rtol=1e-3)


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda out: edit(out / "summary.json", '"format": 1', '"format": 99'), "upgrade"),
        (lambda out: edit(out / "summary.json", '"aspm"', '"os.system"'), "unknown method"),
        (lambda out: (out / "summary.json").write_text("{"), "summary.json: is damaged"),
        (lambda out: (out / "numbers.csv").unlink(), "numbers.csv: is missing"),
        (
            lambda out: edit(out / "timeseries.csv", "ssb", "sbb"),
            "timeseries.csv: .* no longer has",
        ),
    ],
)
def test_a_damaged_result_is_refused_by_name(tmp_path, damage, message):
    save_result(load_result(FORMAT_1), tmp_path, report=False)
    damage(tmp_path)
    with pytest.raises(InputError, match=message):
        load_result(tmp_path)


def test_output_replaces_its_own_files_and_keeps_others(tmp_path):
    write_output(tmp_path, {"a.csv": "1", "figures/old.png": "1"})
    (tmp_path / "notes.txt").write_text("mine")
    write_output(tmp_path, {"a.csv": "2"})
    assert {path.name for path in tmp_path.iterdir()} == {"a.csv", "notes.txt", ".fishstock.json"}
    assert (tmp_path / "a.csv").read_text() == "2"


@pytest.mark.parametrize("written_before", [True, False])
def test_output_never_replaces_a_foreign_or_edited_file(tmp_path, written_before):
    if written_before:
        write_output(tmp_path, {"a.csv": "1", "b.csv": "1"})
    (tmp_path / "b.csv").write_text("mine")
    before = contents(tmp_path)
    with pytest.raises(InputError, match=r"b\.csv: already exists"):
        write_output(tmp_path, {"a.csv": "2", "b.csv": "2"})
    assert contents(tmp_path) == before


def test_a_manifest_cannot_claim_files_outside_its_folder(tmp_path):
    write_output(tmp_path / "other", {"a.csv": "1"})
    manifest = json.loads((tmp_path / "other" / ".fishstock.json").read_text())
    (tmp_path / "out").mkdir()
    claim = {"files": {"../other/a.csv": manifest["files"]["a.csv"]}}
    (tmp_path / "out" / ".fishstock.json").write_text(json.dumps(claim))
    write_output(tmp_path / "out", {"b.csv": "2"})
    assert (tmp_path / "other" / "a.csv").exists()


@pytest.mark.parametrize("failing", range(6))
def test_an_interrupted_write_leaves_the_earlier_output_whole(tmp_path, monkeypatch, failing):
    write_output(tmp_path, {"a.csv": "1", "b.csv": "1"})
    before, rename, calls = contents(tmp_path), Path.rename, iter(range(99))

    def interrupted(source, target):
        if next(calls) == failing:
            raise KeyboardInterrupt
        return rename(source, target)

    monkeypatch.setattr(Path, "rename", interrupted)
    with pytest.raises(KeyboardInterrupt):
        write_output(tmp_path, {"a.csv": "2", "b.csv": "2"})
    assert contents(tmp_path) == before
