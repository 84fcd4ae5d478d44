import pytest
from numpy.testing import assert_allclose
from scipy.signal import find_peaks

from benchmarks.validation.screening import CYCLES, SNOEK, snoek_budget
from fishstock import InputError
from fishstock.ecosystem import Colony, Feeding, Group, budget

# The cells of the printed table that its own equation does not give; docs/validation.md says why.
DIFFERENT = {(1.0, 0.1, 3), (1.0, 0.2, 4), (1.5, 0.1, 4), (2.0, 0.05, 4)}


@pytest.mark.parametrize(("rate", "mortality"), CYCLES)
def test_cycles_have_the_printed_periods_and_occur_only_where_unstable(rate, mortality):
    for age, printed in enumerate(CYCLES[rate, mortality], start=2):
        colony = Colony(growth_rate=rate, age_at_maturity=age, mortality=mortality, capacity=500)
        cycle = colony.cycle()
        assert colony.stable == (cycle is None)
        agrees = abs(cycle.period - printed[0]) < 1 if cycle and printed else cycle == printed
        assert agrees == ((rate, mortality, age) not in DIFFERENT)


def test_an_undisturbed_colony_stays_at_its_equilibrium():
    colony = Colony(growth_rate=0.5, age_at_maturity=3, mortality=0.05, capacity=1000)
    assert_allclose(colony.simulate(disturbance=0)["adults"], colony.equilibrium)
    assert Colony(growth_rate=0.1, age_at_maturity=3, mortality=0.5).cycle() is None


def test_snoek_eat_what_the_thesis_says_to_its_rounding():
    eaten = snoek_budget().flows["snoek"]
    for prey, printed in SNOEK.items():
        assert eaten[prey] == pytest.approx(printed, abs=5000 if prey == "pilchard" else 3000)
    assert eaten.sum() == pytest.approx(75_000 * 365 * 0.25 * (0.07 + 0.05))


def test_ratios_and_mortality_follow_from_the_table_and_can_fail():
    seals = Group(
        biomass=10, catch=100, feeding=[Feeding(ration=0.1, residence=0.4, diet={"fish": 0.5})]
    )
    fish = Group(biomass=100, catch=27, natural_mortality=0.5, turnover=(2, 3))
    found = budget({"seals": seals, "fish": fish})
    assert found.groups.loc["fish", "p_over_b"] == pytest.approx(1)
    assert found.predation_mortality("fish")["seals"] == pytest.approx(0.73)
    assert found.predation_mortality("fish", biomass=730).sum() == pytest.approx(0.1)
    assert {check.name: check.status for check in found.checks} == {
        "seals: P/C": "fail",
        "fish: P/B": "warn",
        "fish: predation mortality": "fail",
    }
    overdrawn = budget({"seals": seals, "fish": Group(production=50)})
    assert "mass eaten and caught check (fail): It is 73.0, above 50.0" in repr(overdrawn)


@pytest.mark.parametrize(
    ("feeding", "message"),
    [
        ({"ration": 7, "diet": {}}, "looks like a percentage"),
        ({"ration": 0.1, "diet": {"fish": 0.7, "seals": 0.7}}, "add up to 1.4"),
        ({"ration": 0.1, "diet": {"fsh": 1}}, "did you mean 'fish'"),
    ],
)
def test_impossible_feeding_is_refused(feeding, message):
    with pytest.raises(InputError, match=message):
        budget({"seals": Group.parse({"biomass": 1, "feeding": [feeding]}), "fish": Group()})


@pytest.mark.parametrize(("rate", "mortality", "gaps"), [(1.5, 0.1, {14}), (2.0, 0.05, {18, 19})])
def test_no_disturbance_gives_the_two_printed_periods_of_16_years(rate, mortality, gaps):
    colony = Colony(growth_rate=rate, age_at_maturity=4, mortality=mortality)
    for disturbance in (-0.6, -0.4, -0.2, -0.05, 0.05, 0.2, 0.4, 0.6):
        peaks, _ = find_peaks(colony.simulate(disturbance=disturbance)["adults"])
        assert set(peaks[2:] - peaks[1:-1]) == gaps
