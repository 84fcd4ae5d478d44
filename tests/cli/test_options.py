"""The options that commands share."""

import json

import pytest
from typer.main import get_command

import fishstock
from fishstock.cli import app

COMMANDS = get_command(app).commands


@pytest.mark.parametrize("name", sorted(set(COMMANDS) - {"datasets", "init", "check", "convert"}))
def test_every_analysis_can_be_varied_and_saved(name):
    flags = {option.opts[0] for option in COMMANDS[name].params}
    assert {"--variant", "--set", "--out", "--json", "--no-report"} <= flags


def test_biology_by_age_is_a_number_a_list_or_a_file(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    values = [0.6, 0.5, 0.4, 0.3, 0.3, 0.3, 0.3, 0.3, 0.3, 0.3]
    rows = [["year", *range(10)], *([year, *values] for year in range(1964, 1985))]
    (tmp_path / "m.csv").write_text("\n".join(",".join(map(str, row)) for row in rows))

    def biomass(given):
        run = cli("vpa", "hake", "--terminal-f", 0.4, "--natural-mortality", given, "--json")
        return json.loads(run.stdout)["estimates"]["recruits_final"]["value"]

    assert biomass("m.csv") == biomass(",".join(map(str, values))) != biomass("0.3")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--natural-mortality", "0,2"], "--natural-mortality"),
        (["--natural-mortality", "high"], "must be a number, numbers by age"),
        (["--maturity", "absent.csv"], "absent.csv"),
        (["--units", "mass=t"], "--units: unknown kind of unit 'mass'"),
        (["--units", "weight=stone"], "--units weight=stone"),
        (["--survey-file", "a/s.csv", "--survey-file", "b/s.csv"], "the names must differ"),
    ],
)
def test_bad_data_flags_are_named(cli, words, message):
    run = cli("vpa", "hake", *words)
    assert run.exit_code == 2
    assert message in run.stderr


def test_a_saved_fit_keeps_the_settings_of_later_commands(cli, tmp_path):
    assert cli("mlvpa", "hake", "--out", tmp_path, "--no-report").exit_code == 0
    kept, shipped = (fishstock.load_project(s).settings("recruit") for s in (tmp_path, "hake"))
    assert kept == shipped != fishstock.recruitment.Settings()
