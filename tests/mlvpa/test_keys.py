import numpy as np
import pandas as pd
import pytest

from fishstock import InputError
from fishstock.io.datasets import dataset_folder
from fishstock.vpa.keys import AgeLengthKey, inverse_key

COUNTS = pd.DataFrame([[20, 0], [12, 8], [3, 27]], [10, 15, 20], [1, 2])
LENGTHS = pd.DataFrame([[50, 30, 20]], [2000], [10, 15, 20])


@pytest.fixture(scope="module")
def anchovy():
    folder = dataset_folder("anchovy")
    table = pd.read_csv(folder / "age_length_key.csv", index_col=0)
    key = AgeLengthKey(proportions=table.drop(columns="fish_aged"), aged=table["fish_aged"])
    return key, pd.read_csv(folder / "lengths_1966.csv", index_col=0)


def test_a_key_by_hand():
    ages = AgeLengthKey.from_counts(COUNTS).apply(LENGTHS[[20, 10, 15]])
    assert ages.loc[2000].tolist() == pytest.approx([0.7, 0.3])


def test_precision_matches_the_thesis(anchovy):
    key, lengths = anchovy
    found = key.precision(lengths, measured=15000, covariance=False)
    # Tables 5.1 and 5.2, for 1966. The thesis gives only a range for the number measured.
    np.testing.assert_allclose(100 * found["cv"], [2.0, 9.5, 9.0, 16.9, 42.2], rtol=0.06)
    np.testing.assert_allclose(found["sample_size"], [700, 549, 2977, 2934, 5228], rtol=0.15)


def test_precision_matches_repeated_sampling():
    key, rng = AgeLengthKey.from_counts(COUNTS), np.random.default_rng(0)
    lengths = rng.multinomial(40, [0.5, 0.3, 0.2], 40000) / 40
    young = rng.binomial([20, 20, 30], [1, 0.6, 0.1], (40000, 3)) / [20, 20, 30]
    actual = (lengths * young).sum(axis=1).std()
    assert key.precision(LENGTHS, measured=40)["se"][0] == pytest.approx(actual, 0.015)
    assert key.precision(LENGTHS, measured=40, covariance=False)["se"][0] > 1.2 * actual


def test_a_reused_key_pulls_towards_its_own_year(anchovy):
    key, lengths = anchovy
    own = key.apply(lengths)
    np.testing.assert_allclose(key.reused(own, lengths=lengths.loc[1966]), own)
    true = pd.DataFrame([[0.2, 0.7, 0.06, 0.03, 0.01]], [1980], range(5))
    reported = key.reused(true, lengths=lengths.loc[1966]).loc[1980]
    assert 0.35 < reported[0] < own.loc[1966, 0]
    assert reported.sum() == pytest.approx(1)


def test_the_inverse_key_has_no_such_bias(anchovy):
    key, lengths = anchovy
    g = key.length_at_age(lengths.loc[1966])
    true = pd.DataFrame([[0.2, 0.7, 0.06, 0.03, 0.01], [0.5, 0, 0.5, 0, 0]], [1980, 1981], range(5))
    found = inverse_key(g, true @ g.T, measured=15000)
    np.testing.assert_allclose(found["proportion"], true.to_numpy().ravel(), atol=1e-6)


def test_the_inverse_key_converges_on_noisy_lengths(anchovy):
    key, lengths = anchovy
    g = key.length_at_age(lengths.loc[1966])
    true = np.array([0.4, 0.4, 0.15, 0.049, 0.001])
    samples = np.random.default_rng(0).multinomial(2000, g.to_numpy() @ true, 100)
    found = inverse_key(g, pd.DataFrame(samples, columns=g.index), measured=2000)
    assert found["converged"].all()
    assert (found["proportion"] == 0).any()
    by_age = found.groupby("age")
    np.testing.assert_allclose(by_age["proportion"].mean(), true, atol=0.01)
    np.testing.assert_allclose(by_age["se"].median()[:2], by_age["proportion"].std()[:2], rtol=0.2)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda key: key.apply(LENGTHS.assign(**{"25": 4})), "fish of length 25"),
        (lambda key: key.apply(0 * LENGTHS), "2000 has no fish"),
        (lambda key: key.apply(LENGTHS.replace(30, np.nan)), "length 15 is blank"),
        (lambda key: key.apply(LENGTHS.rename(columns={10: "small"})), "'small' is not a number"),
        (lambda key: key.precision(LENGTHS, measured=0), "needs a number above zero"),
        (lambda key: AgeLengthKey(proportions=COUNTS), "from_counts"),
        (lambda key: key.from_counts(-COUNTS), "length 10, age 1"),
        (lambda key: key.from_counts(COUNTS.mul([1, 0, 1], axis=0)).apply(LENGTHS), "length 15"),
        (lambda key: inverse_key(COUNTS.assign(**{"3": COUNTS[2]}), LENGTHS, measured=9), "apart"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call(AgeLengthKey.from_counts(COUNTS))
