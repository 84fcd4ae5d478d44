# %% [markdown]
# # 6. Standardising CPUE
#
# **The catch rate has gone up. Are there more fish, or has the fleet changed how it fishes?**
#
# So far an index of abundance has been a column of numbers that someone handed us. In this tutorial
# we make one from a trawler's records of catch per unit of effort (CPUE). We take out a change in
# the way it fished, and then meet a change that no model can take out.
#
# You need [tutorial 1](01_catch_equation.md) and linear regression. **The hauls are simulated.**
# They imitate the South African midwater trawl for horse mackerel, whose records are not published.
# The effects of year, month and time of day are those that Furman (2014) estimated from the real
# hauls, and [the rest is assumed](../../datasets/midwater-hauls-simulated/README.md). So we know
# the right answer.

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from course import say, show

import fishstock
from fishstock import glm, plots

# %% [markdown]
# ## Why a catch rate might measure a stock
#
# Suppose that each unit of effort $E$ takes a small share $q$ of the biomass $B$. That share is the
# *catchability*. The catch is then $C = qEB$, and
#
# $$
# U = \frac{C}{E} = qB.
# $$
#
# The catch rate $U$ follows the biomass, **provided that $q$ stays the same**. But $q$ depends on
# when, where and how the net is towed, and a skipper is paid to raise it.
#
# ## The hauls

# %%
project = fishstock.load_hauls("midwater-hauls-simulated")
records = project.hauls.table
gear = ["duration", "speed", "net_height"]
show(
    records[[*gear, "catch"]].describe().loc[["count", "min", "50%", "max"]],
    "The records: duration in minutes, speed in knots, net height in metres and catch in kg.",
    ",.0f",
)

assert records["speed"].max() > 40
assert records["net_height"].max() > 1000
say(f"""
    Read the extremes before fitting anything. No trawler tows at {records["speed"].max():.0f}
    knots, and no net is {records["net_height"].max():,.0f} m high. The counts show that some of the
    {len(records):,} records are incomplete, too.
""")

# %% [markdown]
# We drop the impossible and the incomplete records, by rules that never look at the size of the
# catch. A haul that caught nothing is good information, and stays. Effort is duration × speed × net
# height, which stands for the volume of water that was strained.

# %%
hauls = records.query("duration > 5 and speed < 40 and net_height < 1000").dropna()
year = hauls["date"].dt.year.rename("year")
cpue = hauls["catch"] / hauls[gear].prod(axis=1)
nominal = cpue.groupby(year).mean()

say(f"""
    That leaves {len(hauls):,} hauls, of which {(cpue == 0).sum()} caught nothing. The plain mean of
    each year's catch rates is called *nominal* CPUE. Here it is beside the truth. Since $q$ is
    unknown, only the shape of an index matters, so we start both from the same level. We draw only
    the complete years: the records begin in August 2003 and end in March 2013.
""")

# %% tags=["fold"]
effects = pd.read_csv(project.path.with_name("coefficients.csv"))
by_year = effects.query("factor == 'year'").astype({"level": int}).set_index("level")["estimate"]
constant = effects.query("factor == 'constant'")["estimate"].item()
# The simulation's catch rate under the reference conditions, whose year has an effect of zero.
truth = np.exp(constant + by_year.reindex(nominal.index, fill_value=0)) - 0.05 * cpue.mean()
summer = hauls["date"].dt.month.isin([11, 12, 1, 2, 3, 4]).groupby(year).mean()


def rebased(series):
    return series.loc[2004:2012] / series.loc[2004:2006].mean()


fig, (left, right) = plt.subplots(1, 2)
left.plot(rebased(truth), "k-", label="Truth")
left.plot(rebased(nominal), "C1o--", label="Nominal")
left.set(title="Catch rate over its mean of 2004-2006", xlabel="Year", ylim=(0, None))
left.legend()
right.bar(range(2004, 2013), 100 * summer.loc[2004:2012])
right.set(title="Hauls made from November to April (%)", xlabel="Year")
show(fig, "Nominal CPUE beside the truth, and the drift of the fishery into the southern summer.")

# %% [markdown]
# Both show the same good and bad years, but they drift apart. To put a number on that, we take each
# one's average yearly growth.


# %%
def trend(series):
    """Growth per year, from a straight line through the logarithms of the complete years."""
    complete = series.loc[2004:2012]
    return np.expm1(np.polyfit(complete.index, np.log(complete), 1)[0])


assert trend(nominal) > 1.3 * trend(truth) > 0
assert summer[2012] > 2 * summer[2004]
say(f"""
    The stock grew by {trend(truth):.1%} a year, but nominal CPUE grew by {trend(nominal):.1%}. The
    right-hand panel holds a clue. Summer had {summer[2004]:.0%} of the hauls in 2004 and
    {summer[2012]:.0%} in 2012. If fish are easier to catch in summer, that alone would raise the
    mean.
""")

# %% [markdown]
# ## Comparing like with like
#
# Let the month and the time of day each multiply catchability by some factor. Logarithms turn that
# product into a sum, so for a haul in year $y$, season $m$ and period of the day $t$,
#
# $$
# \ln(U + \delta) = \mu + \alpha_y + \beta_m + \gamma_t + \varepsilon,
# \qquad \varepsilon \sim N(0, \sigma^2).
# $$
#
# Here $\mu$ is a constant, $\alpha$, $\beta$ and $\gamma$ are the effects of year, season and time,
# and $\varepsilon$ is the luck of the haul. The small constant $\delta$ gives an empty haul a
# logarithm. Following Furman, it is a share $\theta = 0.05$ of the mean catch rate. One level of
# each factor is the *reference*, with an effect of zero. The *standardised index* is the median
# catch rate that the model predicts for each year at the reference season and time:
#
# $$
# I_y = e^{\mu + \alpha_y} - \delta.
# $$
#
# This is ordinary regression on columns of zeros and ones, and we can do it by hand. Months go in
# pairs and hours in threes. The references are November-December and 03:00-06:00.

# %%
factors = pd.DataFrame(
    {"year": year, "season": (hauls["date"].dt.month - 1) // 2, "period": hauls["time"] // 3}
).astype(int)
design = pd.get_dummies(factors, columns=factors.columns, dtype=float)
design = design.drop(columns=["season_5", "period_1"])  # the reference levels

delta = 0.05 * cpue.mean()
coefficients, *_ = np.linalg.lstsq(design, np.log(cpue + delta))
# Every year has its own column, so its coefficient is the whole of μ + α.
by_hand = pd.Series(np.exp(coefficients[: len(nominal)]) - delta, nominal.index)

assert abs(trend(by_hand) - trend(truth)) < abs(trend(nominal) - trend(truth)) / 3
say(f"""
    This index grows by {trend(by_hand):.1%} a year, close to the true {trend(truth):.1%}. The
    regression can separate season from year because each year has hauls in several seasons.
""")

# %% [markdown]
# ## Which terms belong?
#
# We were told to use month and time. The records also hold depth, longitude, wind and moon.
# *Forward selection* starts from the year alone and adds the term that explains most, until none is
# worth adding. Its measure is the *deviance*, which for this model is the residual sum of squares.
# With thousands of hauls even a trivial effect can be significant, so each term is asked to explain
# a further 1% of the deviance.
#
# `glm.fit` does the selection and the regression, and adds standard errors. GLM stands for
# *generalised linear model*.

# %%
settings = glm.Settings(
    effort=gear,
    bins={"month": {"width": 2}, "time": {"width": 3}},
    factors=["month", "time"],
)
candidates = ["month", "time", "depth", "longitude", "factor(wind_force)", "wind_direction", "moon"]
search = {"factors": [], "selection": {"by": "deviance", "candidates": candidates}}
result = glm.fit(hauls, settings.changed(search))

gains = result.selection.query("step > 0").pivot(index="term", columns="step", values="gain")
show(
    gains.sort_values(1, ascending=False),
    "The further share of the deviance that each term would explain, at each step.",
    ".2%",
)

assert result.converged
assert result.terms == ("year", "time", "month")
assert np.allclose(result.timeseries["index"], by_hand)
say(f"""
    Time of day enters first, then month, and then nothing else comes near 1%. That is right: the
    simulation gives the other columns no effect. The index is the same as ours by hand. The model
    explains only {result.fits["explained"].item():.0%} of the deviance, because single hauls are
    very noisy. An index needs only their yearly mean to be precise.
""")

# %%
show(
    plots.cpue.index(result),
    "The standardised index with 95% intervals, and nominal CPUE, in all years.",
)

series = result.timeseries
cv = series["relative_se"] / series["relative"]

assert cv.idxmax() == series["hauls"].idxmin() == series["index"].idxmax() == 2013
say(f"""
    The striking last point is also the least certain. It rests on {series["hauls"][2013]} hauls,
    and has a coefficient of variation (CV) of {cv[2013]:.0%} against a typical {cv.median():.0%}.
    The newest point of an index often comes from part of a year, and it is the one that managers
    look at first.
""")

# %% [markdown]
# ## What did the model take out?
#
# A term changes the index only if it affects the catch rate **and** its mix changes over the years.
# The first figure shows the effects. The second shows each term's *influence*: the factor by which
# that year's mix of hauls raised or lowered the catch rate.

# %%
show(plots.cpue.effects(result), "Catch rates relative to the reference time and season.")

influence = result.influence()
show(plots.cpue.influence(influence), "The influence of each term on each year's catch rate.")

spread = np.exp(result.coefficients["value"].groupby("term").agg(lambda b: np.ptp([0, *b])))
swing = influence.max() / influence.min() - 1

assert spread["time"] > spread["month"]
assert swing["month"] > 3 * swing["time"]
assert influence["month"].iloc[1:].is_monotonic_increasing
say(f"""
    The best time of day gives {spread["time"]:.1f} times the catch rate of the worst, and the best
    season only {spread["month"]:.1f} times. Yet it is the season that bent the trend. The ship kept
    the same hours from year to year, so the influence of time only wobbles. That of month climbs
    steadily, by {swing["month"]:.0%} in all. **The term that explains most need not be the one that
    matters.**
""")

# %% [markdown]
# ## Does the error model matter?
#
# The residuals should look normal, with the same spread at every fitted value and in every year.

# %%
show(plots.cpue.residuals(result.residuals()), "Four views of the residuals.")

assert abs(result.residuals()["residual"].skew()) < 0.2
say(r"""
    They look nearly perfect, as they should when the data were simulated from the model. Real hauls
    will look worse. The one flaw is the slanting lower edge in the third panel, which is made by
    the empty hauls: none can lie below $\ln \delta$.
""")

# %% [markdown]
# Adding $\delta$ is a device, and its size is arbitrary. Two other *families* of model need no such
# constant:
#
# - **Quasi-Poisson** models the catch itself. Its mean is
#   $E e^{\mu + \alpha_y + \beta_m + \gamma_t}$, its variance is proportional to that mean, and zero
#   is an ordinary value.
# - **Delta-lognormal** fits one model to the chance of catching anything, and another to the
#   logarithm of the catch rates that are not zero. The index is the product of the two predictions.

# %%
others = {"thetas": [0.01, 0.5], "families": ["quasi-poisson", "delta-lognormal"]}
compared = glm.fit(hauls, settings.changed({"compare": others}))
show(plots.cpue.comparison(compared), "The index under three values of θ and two other families.")

indices = compared.comparison["relative"].unstack("model")
trends = indices.apply(trend)

assert (trends < trend(nominal)).all()
assert (indices.max(axis=1) - indices.min(axis=1)).idxmax() == 2013
say(f"""
    All five have the same shape, with trends from {trends.min():.1%} to {trends.max():.1%} a year
    against the nominal {trend(nominal):.1%}. They part most in 2013, where the hauls are fewest.
    Only {(cpue == 0).mean():.0%} of these hauls are empty. Where many are, the choice matters far
    more, and a model that treats zeros properly is the safer one.
""")

# %% [markdown]
# ## A change that the model cannot see
#
# Now let the ship get better at its job. Sonar, nets and experience raise its catchability by 5%
# each year, and no column records it. This is called *effort creep*.

# %%
creeping = hauls.assign(catch=hauls["catch"] * 1.05 ** (year - 2003))
fooled = glm.fit(creeping, settings)

# %% tags=["fold"]
fig, ax = plt.subplots()
ax.plot(rebased(truth), "k-", label="Truth")
ax.plot(rebased(series["index"]), "C0o-", label="Standardised")
ax.plot(rebased(fooled.timeseries["index"]), "C1s--", label="Standardised, with effort creep")
ax.set(xlabel="Year", ylabel="Index over its mean of 2004-2006", ylim=(0, None))
ax.legend()
show(fig, "The same stock, measured by a steady ship and by one that keeps improving.")

assert fooled.status == "pass"
assert trend(fooled.timeseries["index"]) > 2 * trend(truth)
assert fooled.fits["explained"].item() > result.fits["explained"].item()
say(f"""
    The index now grows by {trend(fooled.timeseries["index"]):.1%} a year, where the stock grows by
    {trend(truth):.1%}. The fit passes every check, and it even explains more of the deviance:
    {fooled.fits["explained"].item():.0%}. The year effect collects everything that changes with the
    year and is not in the model. Calling it abundance is an assumption, and only other data, such
    as a research survey, can test it.
""")

# %% [markdown]
# ## Handing the index on
#
# `result.to_index(fleet="midwater")` gives the index and its CVs in the form that a `Stock` takes.
# The command below does the cleaning, selection and fit, and writes a report and an `index.csv` for
# a project file.
#
# ```sh
# fishstock glm midwater-hauls-simulated --out cpue
# ```
#
# Those CVs measure only the sampling error among hauls, taken as independent. Catchability also
# varies from year to year, so an assessment should estimate how far the index really strays. The
# one in [tutorial 7](07_horse_mackerel.md) does so.
#
# ## What to conclude
#
# - Nominal CPUE mixes changes in the stock with changes in the fishing.
# - A GLM removes the changes that were recorded, by comparing hauls made under like conditions.
# - Judge a term by its influence on the index as well as by the deviance that it explains.
# - An unrecorded trend in catchability goes straight into the index, and the residuals do not show
#   it.
#
# ## Exercises
#
# ### 1. Skip the cleaning
#
# Fit the model to all the complete records with some effort, impossible ones included. Which
# suffers more, nominal CPUE or the standardised index? Why?

# %% tags=["answer"]
dirty = glm.fit(records.dropna().query("duration > 0"), settings).timeseries
change = pd.DataFrame(
    {
        "Nominal": dirty["nominal"] / dirty["nominal"].mean() / (nominal / nominal.mean()) - 1,
        "Standardised": dirty["relative"] / series["relative"] - 1,
    }
)
show(change, "The change in each series, taken over its mean, when bad records stay in.", "+.0%")

assert change["Nominal"].abs().max() > 3 * change["Standardised"].abs().max()
say(f"""
    Nominal CPUE moves by up to {change["Nominal"].abs().max():.0%} and the index by up to
    {change["Standardised"].abs().max():.0%}. A full catch recorded against two minutes of towing is
    an enormous catch rate, which dominates a mean but not a mean of logarithms. These mistakes were
    scattered at random. If they had been common in some years only, they would bias the index too.
""")

# %% [markdown]
# ### 2. Too good to be true
#
# Fit the plain `"poisson"` family, whose variance *equals* its mean, and compare it with
# `"quasi-poisson"`. Then give it the catches in tonnes. What happens to the CVs?


# %% tags=["answer"]
def typical_cv(table, family):
    fitted = glm.fit(table, settings.changed({"family": family})).timeseries
    return (fitted["relative_se"] / fitted["relative"]).median()


tables = {"kg": hauls, "tonnes": hauls.assign(catch=hauls["catch"] / 1000)}
cvs = pd.DataFrame(
    {
        family: {unit: typical_cv(table, family) for unit, table in tables.items()}
        for family in ["poisson", "quasi-poisson"]
    }
)
show(cvs, "The median CV of the index.", ".3%")

assert np.isclose(cvs["poisson"]["tonnes"] / cvs["poisson"]["kg"], np.sqrt(1000), rtol=1e-3)
assert np.isclose(*cvs["quasi-poisson"], rtol=1e-3)
assert glm.fit(hauls, settings.changed({"family": "poisson"})).status == "warn"
say(rf"""
    The Poisson model takes each kilogram for an independent event, so its CVs are
    {cvs["quasi-poisson"]["kg"] / cvs["poisson"]["kg"]:.0f} times too small. In tonnes they grow by
    $\sqrt{{1000}}$, and a precision that depends on the unit is no precision at all. Quasi-Poisson
    estimates the variance from the residuals, and gives the same CVs in either unit. Print the
    Poisson result, and you will see that its `dispersion` check warns of this.
""")

# %% [markdown]
# ### 3. A new net
#
# Suppose that a new net catches 50% more, and that the logbook says which net was used. Can the
# model allow for it (a) if every haul uses it from 2008, and (b) if both nets are used at random
# in 2008 and 2009, and only the new one after that?


# %% tags=["answer"]
def with_new_net(is_new):
    table = hauls.assign(
        net=np.where(is_new, "new", "old"), catch=hauls["catch"] * np.where(is_new, 1.5, 1)
    )
    terms = {"factors": ["month", "time", "net"], "reference": {"net": "old"}}
    return glm.fit(table, settings.changed(terms))


refusal = None
try:
    with_new_net(year >= 2008)
except fishstock.InputError as error:
    refusal = error
print("(a)", refusal)

coins = np.random.default_rng(1).random((20, len(hauls))) < 0.5
overlaps = [with_new_net((year >= 2010) | ((year >= 2008) & coin)) for coin in coins]
nets = np.exp([each.coefficients["value"]["cpue", "net", "new"] for each in overlaps])
growth = [trend(each.timeseries["index"]) for each in overlaps]

assert refusal is not None
assert 1.3 < nets.mean() < 1.5
assert np.ptp(growth) > 0.02
say(rf"""
    In (a) the net is *confounded* with the year: a better net and a larger stock from 2008 predict
    exactly the same hauls, so the fit is refused. In (b) the two nets fish the same stock for a
    while, and can be compared. Over {len(coins)} random allocations the new one is estimated to
    catch {nets.mean():.2f} times as much on average, a little short of the truth because adding
    $\delta$ blunts every ratio. Single estimates run from {nets.min():.2f} to {nets.max():.2f}, and
    the trend of the index from {min(growth):.1%} to {max(growth):.1%} a year, since every later
    year inherits the error. This is why research surveys tow old and new gear side by side, many
    times, before they change.
""")

# %% [markdown]
# ## Sources
#
# The model and the true effects are from Appendix 3.A of Furman, L.B. (2014), *Using Management
# Strategy Evaluation to address problems arising as a result of competing users of the South
# African horse mackerel resource*, MSc thesis, University of Cape Town. The manual's pages are
# [CPUE standardisation](../../docs/cpue.md) and [Hauls](../../docs/hauls.md).
