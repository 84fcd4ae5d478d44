import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import signal, stats

from benchmarks.validation.screening import CRITICAL
from fishstock import AgeIndex, InputError, load_project, save_project, screening
from fishstock.io.datasets import dataset_folder
from fishstock.screening import Cohorts, Seabirds, Settings, screen
from fishstock.screening.correlation import correlate, paired
from fishstock.screening.spectra import peak_probability

pytestmark = pytest.mark.filterwarnings("ignore::fishstock.DataWarning")


def yearly(values, first=1900):
    return pd.Series(values, range(first, first + len(values)), dtype=float)


def noise(count=78, seed=1):
    return yearly(np.random.default_rng(seed).normal(size=count))


def test_lags_pair_by_year_whatever_the_gaps():
    x = noise().drop([1910, 1911])
    y = yearly(noise().to_numpy() + noise(seed=2).to_numpy(), first=1902)
    table = screening.lagged_correlation(x, y, lags=range(4))
    assert table["r"].idxmax() == 2
    assert table.loc[2, "r"] == pytest.approx(stats.pearsonr(x, y[x.index + 2]).statistic)


def test_unrelated_persistent_series_are_seldom_called_significant():
    found = []
    for seed in range(100):
        x, y = (yearly(signal.lfilter([1], [1, -0.8], noise(60, [seed, k]))) for k in (0, 1))
        found.append([correlate(paired(x, y)).p_value, stats.pearsonr(x, y).pvalue])
    ours, naive = (np.array(found) < 0.05).mean(axis=0)
    assert ours <= 0.1 < 0.25 < naive


def test_the_printed_critical_values_are_those_of_40_frequencies():
    for level, printed in CRITICAL.items():
        ours = [screening.critical_share(rank=r, frequencies=40, level=level) for r in range(1, 11)]
        assert_allclose(ours, printed, atol=0.0025)


@pytest.mark.parametrize("rank", [1, 3, 10])
def test_peak_probabilities_match_simulated_white_noise(rank):
    power = np.abs(np.fft.rfft(np.random.default_rng(1).normal(size=(20_000, 78)))[:, 1:39]) ** 2
    shares = np.sort(power / power.sum(axis=1, keepdims=True))[:, -rank]
    chance = peak_probability(np.quantile(shares, 0.95), rank=rank, frequencies=38)
    assert chance == pytest.approx(0.05, abs=0.005)


def test_a_cycle_is_found_and_noise_is_not():
    wave = np.sin(2 * np.pi * np.arange(78) / 6)
    table = screening.periodogram(noise() + 1.5 * wave)
    assert table.index[table["rank"] == 1].item() == 6
    assert table["significant"][6.0]
    assert screen(noise()).verdict.startswith("No period")
    with pytest.raises(InputError, match="no value for 1905"):
        screening.periodogram(noise().drop(1905))


def test_a_trend_is_flagged_and_detrending_removes_the_link():
    x, y = (noise(40, seed) + 0.2 * np.arange(40) for seed in (1, 2))
    warned = {check.name for check in screen(x, y).checks if check.status == "warn"}
    assert {"candidate_trend", "sample_size"} <= warned
    assert screen(x, y, Settings(detrend=True, lags=(0, 0))).verdict.startswith("No clear link")


def test_coherency_finds_a_shared_cycle_with_its_delay_and_keeps_its_level():
    x, y = (noise(78, k) + 3 * np.sin(2 * np.pi * (np.arange(78) - k) / 6) for k in (0, 1))
    shared = screening.coherency(x, y).loc[6.0]
    assert shared["significant"]
    assert shared["delay"] == pytest.approx(1, abs=0.2)
    f = stats.f.ppf(0.95, 2, 8)
    assert shared["critical"] == pytest.approx(2 * f / (8 + 2 * f))
    false = [screening.coherency(noise(401, [s, 0]), noise(401, [s, 1])) for s in range(20)]
    assert pd.concat(false)["significant"].mean() == pytest.approx(0.05, abs=0.015)


def test_recruits_grow_and_die_by_age():
    cohorts = Cohorts(weights=[10, 20], first_age=1, natural_mortality=np.log(2))
    found = screening.adult_biomass(yearly([8, 4, 16, np.nan, 1]), cohorts)
    assert found.to_dict() == pytest.approx({1902: 4 * 5 + 8 * 5, 1903: 16 * 5 + 4 * 5})


def test_the_bird_correction_recovers_the_food():
    food, guano = np.exp(0.3 * noise(50).to_numpy()), [1.0] * 14
    for year in range(14, 50):
        adults = sum(guano[year - age] * np.exp(-0.05 * age) for age in range(3, 15))
        guano.append(adults**0.7 * food[year])
    found = screening.without_birds(yearly(guano), Seabirds(exponent=0.7))
    assert_allclose(found, food[14:])
    assert found.index[0] == 1914


def test_the_command_finds_the_ages_behind_an_adult_index_and_repeats_itself(cli, tmp_path):
    weights, recruits = [1, 3, 6, 9, 11, 12, 13], np.exp(0.5 * noise())
    cohorts = Cohorts(weights=weights, natural_mortality=0.5, ages=(3, 5))
    adults = screening.adult_biomass(recruits, cohorts)
    pd.DataFrame({"young": recruits, "old": adults}).to_csv(tmp_path / "s.csv", index_label="year")
    words = "--index young --against old --stock-weight 1,3,6,9,11,12,13 --natural-mortality 0.5"
    run = cli("screen", tmp_path / "s.csv", *words.split(), "--out", tmp_path / "out")
    assert "grown to ages 3-5, r = 1.00" in " ".join(run.stdout.split())
    assert len(list((tmp_path / "out" / "figures").iterdir())) == 5
    assert cli("screen", tmp_path / "out").stdout in run.stdout
    corrected = cli("screen", tmp_path / "out", "--seabirds", "candidate")
    assert "'young' loses 1900-1913" in corrected.stderr


def test_each_pelagic_survey_turns_on_its_outlier_as_in_the_thesis(base):
    surveys = pd.read_csv(dataset_folder("horse-mackerel-2014") / "indices.csv", index_col="year")
    west, total = (
        screen(surveys[name], base.timeseries["recruits"], Settings(lags=(1, 1)))
        for name in ("pelagic_west", "pelagic_total")
    )
    assert (west.outliers, total.outliers) == ((2010,), (2000,))
    assert west.checks[0].message == "The link is significant only with 2010."
    assert total.checks[0].message == "The link is significant only without 2000."


def test_an_index_that_the_fit_used_is_called_circular(cli):
    words = ["horse-mackerel-2014", "--index", "indices.csv:cpue", "--against", "ssb", "--json"]
    assert "partly circular" in " ".join(json.loads(cli("screen", *words).stdout)["notes"])


@pytest.mark.parametrize(
    ("rows", "words", "message"),
    [
        ("2000,1,2\n2000,2,3", "--index a", "line 3: year 2000 is also on line 2"),
        ("2000,1,2\n2001,2,3", "--index a --against b", "at no lag are there 5 pairs"),
        ("2000,1,2\n2001,0,3", "--index a --log", "not above zero in 2001"),
        ("2000,1,2\n2001,2,3", "", "choose from a, b"),
        ("2000,1,2\n2001,2,3", "--index a --stock-weight 1,2", "natural_mortality: is required"),
    ],
)
def test_bad_input_is_named(cli, tmp_path, rows, words, message):
    (tmp_path / "s.csv").write_text(f"year,a,b\n{rows}\n")
    run = cli("screen", tmp_path / "s.csv", *words.split())
    assert run.exit_code == 2
    assert message in run.stderr


def test_two_trends_are_not_coherent_at_every_period():
    pairs = [[noise(50, [seed, k]) + 0.2 * np.arange(50) for k in (0, 1)] for seed in range(30)]
    assert pd.concat([screening.coherency(*pair) for pair in pairs])["significant"].mean() < 0.08


def test_an_outlier_cannot_hide_a_link_at_another_lag():
    x = noise(40)
    y = yearly(x.to_numpy() + 0.3 * noise(40, 2).to_numpy(), first=1901)
    x[1910], y[1911], y[1913] = 60, -2, 1.5
    result = screen(x, y)
    assert (result.lag, result.linked) == (3, False)
    assert "at lag 1" in result.verdict
    assert result.check("outliers").message == "The link is significant only without 1910."


def test_a_mirror_image_is_not_called_unrelated():
    result = screen(noise(), 0.3 * noise(seed=2) - noise())
    assert result.verdict.startswith("The candidate moves against the target: r = -0.9")
    assert result.linked is False
    assert screen(noise(), 0.3 * noise(seed=2) + noise()).linked


def test_a_standardised_index_is_screened_by_its_folder_or_its_file(cli, tmp_path):
    cli("glm", "midwater-hauls-simulated", "--factors", "time", "--out", tmp_path, "--no-report")
    cpue = f"{dataset_folder('horse-mackerel-2014') / 'indices.csv'}:cpue"
    runs = (
        cli("screen", tmp_path, "--against", cpue, "--json"),
        cli(
            "screen",
            "horse-mackerel-2014",
            "--index",
            tmp_path / "index.csv",
            "--against",
            "cpue",
            "--json",
        ),
    )
    folder, file = (json.loads(run.stdout) for run in runs)
    assert folder["correlations"] == file["correlations"]
    assert folder["lag"] == 0


def test_one_age_of_a_tuning_fleet_is_screened_per_unit_of_effort(cli, tmp_path):
    stock = load_project("horse-mackerel-2014").stock
    cpue = stock.indices["cpue"].values.dropna()
    effort = pd.Series(1.0 + cpue.index % 3, cpue.index)
    fleet = AgeIndex(values=pd.DataFrame({2: effort, 3: cpue * effort}), effort=effort)
    save_project(replace(stock, age_indices={"trawl": fleet}), tmp_path)
    run = cli("screen", tmp_path, "--index", "trawl.3", "--against", "cpue", "--json")
    assert json.loads(run.stdout)["estimates"]["r"]["value"] == pytest.approx(1)
