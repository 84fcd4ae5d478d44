import json

from fishstock import load_project


def test_datasets_lists_each_with_its_variants(cli):
    assert "horse-mackerel-2019" in cli("datasets").stdout
    assert (
        "--variant test-k: Natural mortality 0.5" in cli("datasets", "horse-mackerel-2014").stdout
    )
    assert all(entry["source"] for entry in json.loads(cli("datasets", "--json").stdout))


def test_init_copies_a_data_set_and_never_overwrites(cli, tmp_path):
    assert cli("init", "horse-mackerel-2016", tmp_path).exit_code == 0
    assert load_project(tmp_path).stock == load_project("horse-mackerel-2016").stock
    (tmp_path / "stock.toml").write_text("mine")
    assert cli("init", "horse-mackerel-2016", tmp_path).exit_code == 2
    assert (tmp_path / "stock.toml").read_text() == "mine"


def test_an_unknown_source_is_answered_with_the_nearest(cli):
    run = cli("check", "horse-makerel-2014")
    assert run.exit_code == 2
    assert "did you mean 'horse-mackerel-2014'" in run.stderr


def test_check_describes_a_stock(cli):
    found = json.loads(cli("check", "horse-mackerel-2014", "--json").stdout)
    assert (found["years"], found["ages"], found["problems"]) == ([1949, 2012], [0, 10], [])
    assert found["catch_numbers_total"] is None
    assert [index["name"] for index in found["indices"]] == ["spring", "autumn", "cpue", "pelagic"]
    assert "No problems found." in cli("check", "horse-mackerel-2014").stdout
