# %% [markdown]
# # 3. Why catch at age alone is not enough: anchovy
#
# **A statistical model needs no terminal $F$, and gives error bars. Has the problem gone away?**
#
# Bergh (1986) put this question to the South African anchovy, a short-lived fish caught by purse
# seine. We fit his model, find that its error bars promise too much, and then ask where the ages
# came from.
#
# You need [tutorial 2](02_cohort_analysis.md) and the idea of maximum likelihood. The data are
# real. As in the thesis, $M = 1$, maturity at age 1 and the sizes of the errors are **assumed**.

# %%
import warnings
from dataclasses import replace

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from course import say, show

import fishstock
from fishstock import Composition, Fleet, Index, plots
from fishstock.diagnostics.bootstrap import bootstrap
from fishstock.diagnostics.simulate import simulate
from fishstock.dynamics import baranov_catch
from fishstock.vpa import mlvpa
from fishstock.vpa.keys import AgeLengthKey, inverse_key

# %% [markdown]
# ## The data
#
# For each year we have the mass landed, the effort, and the proportions of the catch at ages 0 to
# 4. The fit starts in 1968, because the mesh of the nets changed before then.

# %%
project = fishstock.load_project("anchovy")
stock = project.stock
fleet, ages = stock.fleets["purse_seine"], stock.compositions["ages"].values.loc[1968:]

# %% tags=["fold"]
fig, (left, middle, right) = plt.subplots(1, 3, figsize=(8, 2.8))
left.plot(fleet.catch.loc[1968:] / 1000)
left.set(title="Catch (thousand t)", ylim=(0, None))
middle.plot(fleet.effort.loc[1968:])
middle.set(title="Effort (1,000 boat days)", ylim=(0, None))
right.stackplot(ages.index, ages.T, labels=[f"Age {age}" for age in ages])
right.set(title="Share of the catch", ylim=(0, 1), xlim=(1968, 1983))
fig.legend(loc="outside right center", reverse=True)
show(fig, "The anchovy fishery from 1968 to 1983.")

assert ages["0"].mean() > 0.5
say(f"""
    In an average year {ages["0"].mean():.0%} of the fish caught are less than a year old, and
    {ages["1"].mean():.0%} are aged 1. A cohort is all but gone after two years, so a VPA has little
    time to converge.
""")

# %% [markdown]
# ## A model with fewer unknowns
#
# Cohort analysis has a free $F$ in every cell, which is why it fits any catches. Suppose instead
# that $F$ is *separable*, the product of a level for the year $y$ and a selectivity for the age
# $a$:
#
# $$
# F_{y,a} = F_y S_a, \qquad S_a \propto \frac{a + 1}{b + a + 1}.
# $$
#
# The unknowns are now the size of each cohort, one $F_y$ a year, and $b$. From them the equations
# of tutorial 1 predict the mass caught, $\hat Y_y$, and the proportions at age, $\hat P_{y,a}$. We
# compare these with the observed $Y_y$ and $P_{y,a}$, and choose the unknowns to minimise the
# negative log-likelihood, or *objective*:
#
# $$
# Q \sum_{y,a} P_{y,a} \ln \frac{P_{y,a}}{\hat P_{y,a}} +
# \sum_y \frac{(\ln Y_y - \ln \hat Y_y)^2}{2 \sigma^2}.
# $$
#
# The first term treats each year's ages as a random sample of $Q$ fish, and the second gives the
# catch a lognormal error. The thesis takes $Q = 2500$ and $\sigma = 0.05$. This is the
# *maximum-likelihood VPA*, `mlvpa`. First we fit it without the effort.

# %%
settings = project.settings("mlvpa")
alone = mlvpa.fit(stock, settings.changed({"use_effort": False}))
warnings.simplefilter("ignore", fishstock.DataWarning)  # the same notes apply to every fit below

# %%
show(plots.biomass(alone), "Spawning biomass from the catches and their ages alone.")

final = alone.estimates.loc["ssb_final"] / 1000
assert final["upper"] / final["lower"] < 2.5
say(f"""
    With no guess and no tuning, the model puts the spawning biomass of 1983 at {final["value"]:.0f}
    thousand tonnes, with a 95% interval of {final["lower"]:.0f} to {final["upper"]:.0f}. It looks
    as if we have got something for nothing.
""")

# %% [markdown]
# ## Read the residuals
#
# The interval is right only if the errors are as small as we said. If they are, each residual
# divided by its standard deviation will seldom be larger than 2.

# %%
show(
    plots.composition_residuals(alone),
    "Standardised residuals of the proportions at age. The bubbles stop growing at 6.",
)

residuals = alone.tables["composition_fits"]["standardised"].dropna()
effective = round(alone.estimates.loc["effective_sample_size", "value"])
assert (residuals.abs() > 2).mean() > 0.3
assert effective < 2500 / 10
assert alone.check("sample_size").status == "warn"
say(f"""
    In fact {(residuals.abs() > 2).mean():.0%} are larger than 2, and the largest is
    {residuals.abs().max():.0f}. Fish from one haul are alike, and selectivity is not really the
    same every year. The *effective sample size* is the $Q$ that would explain the scatter we see.
    Every fit carries named checks, and `alone.check("sample_size")` reports it:

    > {alone.check("sample_size").message}
""")

# %% [markdown]
# ## What the ages really say
#
# Refit with $Q$ at the effective size. Then force the biomass of 1983 to a series of values, let
# everything else adjust, and see how much worse the fit gets. This is a *likelihood profile*.
# Values that raise the objective by less than 1.92 make up a 95% interval.
#
# To force the biomass, we invent a very precise survey of it, and afterwards take that survey's
# term out of the objective.

# %%
honest = settings.changed({"sample_size": effective})
trials = [60, 100, 150, 200, 300, 400, 600, 1000, 1500, 2500]  # thousand tonnes


def forced(biomass, use_effort):
    survey = Index(values=pd.Series({1983: 1000.0 * biomass}), measures="spawning_biomass")
    changes = {"use_effort": use_effort, "indices": {"forced": {"catchability": 1, "sd": 0.01}}}
    surveyed = replace(stock, indices={**stock.indices, "forced": survey})
    return mlvpa.fit(surveyed, honest.changed(changes))


def profile(fits):
    objective = pd.Series({b: f.objective - f.components["index.forced"] for b, f in fits.items()})
    return objective - objective.min()


fits = {biomass: forced(biomass, use_effort=False) for biomass in trials}
without_effort = profile(fits)
rivals = {f"{b:,} kt: +{without_effort[b]:.1f}": fits[b] for b in [200, 100, 600, 1000]}
show(
    plots.trajectories(rivals),
    "Four histories, labelled with the biomass of 1983 and the rise in the objective.",
)

assert all(fit.converged for fit in fits.values())
assert without_effort.loc[100:1000].max() < 1.92
say("""
    A collapsing stock and a thriving one both lie inside the interval. Why can the ages not tell
    them apart? A catch of mostly young fish may mean that heavy fishing has removed the old ones.
    It may equally mean that recruitment is rising, so that the young outnumber them. A trend in $F$
    and a trend in recruitment leave nearly the same mark.
""")

# %% [markdown]
# ## Add the effort
#
# Effort speaks about the trend in $F$ and not about recruitment, so it can separate the two. Tuning
# becomes one more term in the objective, with $\sigma_E = 0.3$ assumed:
#
# $$
# \sum_y \frac{(\ln F_y - \ln q E_y)^2}{2 \sigma_E^2}.
# $$

# %%
with_effort = profile({biomass: forced(biomass, use_effort=True) for biomass in trials})

# %% tags=["fold"]
fig, ax = plt.subplots()
ax.semilogx(without_effort, marker="o", label="Catch and ages")
ax.semilogx(with_effort, marker="s", label="Catch, ages and effort")
ax.axhline(1.92, color="grey", linewidth=1, label="Limit of the 95% interval")
ax.set_xticks(trials, [f"{b:,}" for b in trials])
ax.minorticks_off()
ax.set(xlabel="Spawning biomass in 1983 (thousand t)", ylabel="Rise in the objective", ylim=(0, 10))
fig.legend(loc="outside upper left", ncols=3)
show(fig, "The profile of the last biomass is nearly flat until effort is added.")

wide, narrow = (p.index[p < 1.92] for p in (without_effort, with_effort))
assert narrow.max() / narrow.min() < wide.max() / wide.min() / 3
say(f"""
    Of the values tried, catch and ages allow {wide.min():,} to {wide.max():,} thousand tonnes. With
    effort, only {narrow.min()} to {narrow.max()} remain. That precision is borrowed from the
    assumption of constant catchability, which is doubtful for a fish that shoals: a seiner can go
    on finding shoals while the stock shrinks.
""")

# %% [markdown]
# ## The bootstrap
#
# The interval in our first fit came from the curvature of the objective at its minimum, by the
# *delta method*. The *bootstrap* gets one by experiment:
#
# 1. Take the fitted catches, effort and ages as true.
# 2. Add new errors to make a new data set, and refit.
# 3. Repeat many times, and look at the spread of the answers.
#
# It all depends on where the new errors come from. The thesis resamples the residuals of catch and
# effort, but draws the ages as random samples of $Q$ fish. That is the scheme `mixed`. The scheme
# `residual` resamples the residuals of the ages too. We try both on the thesis's own fit, with
# effort and $Q = 2500$.

# %%
thesis = project.fit("mlvpa")
mixed = bootstrap(thesis, replicates=300, scheme="mixed", seed=1)
residual = bootstrap(thesis, replicates=300, scheme="residual", seed=1)
tables = pd.read_csv(project.path.parent / "printed_spawning_biomass.csv", index_col="year")
printed = tables["effort_q2500"]

# %% tags=["fold"]
fig, panels = plt.subplots(1, 2, sharey=True)
for ax, name, result in zip(panels, ["mixed", "residual"], [mixed, residual], strict=True):
    kt = result.timeseries / 1000
    lower, upper = kt["ssb_bootstrap_lower"], kt["ssb_bootstrap_upper"]
    ax.fill_between(kt.index, lower, upper, alpha=0.2, label="95% interval")
    ax.plot(kt["ssb"], label="Estimate")
    ax.plot(printed / 1000, "o", color="black", fillstyle="none", label="Thesis")
    ax.set(title=f'scheme="{name}"', xlabel="Year", xticks=range(1970, 1984, 4))
panels[0].set(ylabel="Spawning biomass (thousand t)", ylim=(0, None))
panels[0].legend(loc="upper left")
show(fig, "One fit with two bootstrap intervals, and the estimates in Table 5.9 of the thesis.")

ends = ["bootstrap_lower", "bootstrap_upper"]
tight, loose = (result.estimates.loc["ssb_final", ends] / 1000 for result in (mixed, residual))
gap = thesis.timeseries["ssb"] / printed - 1
assert mixed.check("bootstrap").status == residual.check("bootstrap").status == "pass"
assert (thesis.timeseries["ssb"] / tables["s05_e20"] - 1).abs().mean() < gap.abs().mean()
assert np.ptp(loose) > 2 * np.ptp(tight)
assert (
    residual.timeseries["ssb_bootstrap_cv"].loc[:1975]
    > 3 * mixed.timeseries["ssb_bootstrap_cv"].loc[:1975]
).all()
say(f"""
    For 1983 the thesis's scheme gives {tight.iloc[0]:.0f} to {tight.iloc[1]:.0f} thousand tonnes, a
    CV of {mixed.estimates.loc["ssb_final", "bootstrap_cv"]:.0%}; the thesis prints
    {tables.loc[1983, "cv_effort_q2500"]:.0%}. With errors
    as large as the real residuals the interval is {loose.iloc[0]:.0f} to {loose.iloc[1]:,.0f}, and
    the early years are uncertain too. **A bootstrap that draws from the assumed errors only repeats
    the assumption.**

    We do not reproduce the printed biomass exactly. Ours runs from {-gap.min():.0%} below it to
    {gap.max():.0%} above. The thesis's own tables disagree with each other, and ours is closer to
    its Table 5.10: see [Validation](../../docs/validation.md).
""")

# %% [markdown]
# ## Where the ages came from
#
# Reading a fish's age from its ear stones is slow, and measuring its length is quick. So a few fish
# are aged, to make an *age-length key* $k(a \mid l)$: the share of the fish of length $l$ that are
# of age $a$. Many more are measured, to give the share $f(l)$ of the catch at each length. Then
#
# $$
# P_a = \sum_l f(l) k(a \mid l).
# $$

# %%
table = pd.read_csv(project.path.parent / "age_length_key.csv", index_col=0)
lengths = pd.read_csv(project.path.parent / "lengths_1966.csv", index_col=0).loc[1966]
key = AgeLengthKey(proportions=table.drop(columns="fish_aged"), aged=table["fish_aged"])
show(
    key.proportions.loc[7.25:12.25].rename_axis(index="cm", columns="age"),
    "Part of the key.",
    ".2f",
)

say(f"""
    This key was made from {table["fish_aged"].sum():.0f} fish caught in 1965-67, **and it was used
    for every year of our data**.
""")

# %% [markdown]
# That would be harmless if the key described only growth. But if $g(l \mid a)$ is the spread of
# lengths at each age, Bayes' rule says that
#
# $$
# k(a \mid l) = \frac{g(l \mid a) P_a}{\sum_j g(l \mid j) P_j}.
# $$
#
# The key contains the age composition $P_a$ of the years in which it was made. A 9 cm fish was
# probably of age 0 then, partly because fish of age 0 were so common.
#
# To measure the harm we need a known truth, so here is a **simulation**. Take our fit as the true
# stock, and work out its catch at age. `key.reused` turns those ages into lengths, with growth
# unchanged, and reads the lengths with the old key. There is no sampling error at all.

# %%
caught = baranov_catch(thesis.numbers, thesis.fishing_mortality, 1.0)
true_ages = caught.div(caught.sum(axis=1), axis=0)
keyed_ages = key.reused(true_ages, lengths=lengths)

exact_fleet = Fleet(
    catch=(caught * stock.table("catch_weight")).sum(axis=1), effort=thesis.timeseries["f"]
)


def assess(proportions):
    sample = Composition(values=proportions, by="age", sample_size=2500)
    simulated = replace(stock, fleets={"purse_seine": exact_fleet}, compositions={"ages": sample})
    return mlvpa.fit(simulated, settings.changed({"zeros": "sampled"}))


from_true, from_keyed = assess(true_ages), assess(keyed_ages)

# %% tags=["fold"]
fig, (left, right) = plt.subplots(1, 2)
for name, shares, fit in [
    ("True ages", true_ages, from_true),
    ("Ages from the old key", keyed_ages, from_keyed),
]:
    left.plot(shares[0], label=name)
    right.plot(fit.timeseries["recruits"] / 1000)
left.set(ylabel="Share of the catch at age 0", ylim=(0, 1))
right.set(ylabel="Estimated recruits (billions)", ylim=(0, None))
for ax in (left, right):
    ax.set(xlabel="Year", xticks=range(1970, 1984, 4))
left.legend(loc="lower left")
show(fig, "Simulated: a reused key flattens the ages, and the assessment inherits the error.")

bias = from_keyed.timeseries["ssb"] / from_true.timeseries["ssb"] - 1
jumps = [np.log(fit.timeseries["recruits"]).diff().std() for fit in (from_true, from_keyed)]
assert np.allclose(from_true.timeseries["ssb"], thesis.timeseries["ssb"], rtol=1e-3)
assert keyed_ages[0].std() < 0.7 * true_ages[0].std()
assert jumps[1] < 0.7 * jumps[0]
assert bias.min() > 0
assert all(check.status == "pass" for check in from_keyed.checks)
say(f"""
    Given the true ages, the model recovers the stock exactly. The old key pulls every year towards
    its own: the share at age 0 truly runs from {true_ages[0].min():.2f} to
    {true_ages[0].max():.2f}, and appears to run from {keyed_ages[0].min():.2f} to
    {keyed_ages[0].max():.2f}. Strong and weak year classes are smeared together, so the standard
    deviation of the yearly change in log recruitment falls from {jumps[0]:.2f} to {jumps[1]:.2f}.
    Spawning biomass comes out {bias.min():.0%} to {bias.max():.0%} too high.

    And this fit passes every check. The error is a bias in the data, which no bootstrap can see.
    Its size here belongs to our simulation, so it is not a correction to apply to the real fit.
""")

# %% [markdown]
# ## What to conclude
#
# - A separable model can return an estimate from catch at age alone, but it can hardly tell a trend
#   in fishing from a trend in recruitment. Recent biomass needs effort or a survey.
# - An interval is only as good as the errors assumed for it. Compare the assumed sample size with
#   the effective one before you quote it.
# - The bootstrap measures noise. It does not measure bias in the data, or a wrong $M$.
# - An age-length key belongs to the year in which it was made.
#
# ## Exercises
#
# ### 1. Is the real anchovy just unlucky?
#
# Perhaps catch at age would be enough if the model were exactly right. The project describes a
# simulated anchovy for which it is. Use `simulate`, as in tutorial 2, to fit 20 samples of it with
# and without effort.

# %% tags=["answer"]
design = project.settings("simulate").changed({"replicates": 20})
rows = {}
for name, use_effort in [("With effort", True), ("Without", False)]:
    chosen = {"mlvpa": settings.changed({"use_effort": use_effort})}
    test = simulate(stock, design, method_settings=chosen)
    last = test.fits.query("quantity == 'ssb' and year == @test.last_year")
    ratio = last["estimate"] / last["truth"]
    rows[name] = {"Passed": test.kept["mlvpa"], "Lowest": ratio.min(), "Highest": ratio.max()}
outcome = pd.DataFrame.from_dict(rows, orient="index")
show(outcome, "Fits that passed their checks, and last biomass over the truth in all the fits.")

assert outcome.loc["With effort", "Passed"] == 20
assert outcome.loc["Without", "Passed"] < 15
say(f"""
    No. Even with the right model and honest sample sizes, {20 - outcome.loc["Without", "Passed"]}
    of the 20 fits without effort fail their checks, and the estimates span a factor of
    {outcome.loc["Without", "Highest"] / outcome.loc["Without", "Lowest"]:,.0f}. The weakness lies
    in the kind of data.
""")

# %% [markdown]
# ### 2. What the bootstrap left out
#
# Refit the thesis's model with $M$ of 0.8 and of 1.2. Does the biomass of 1979 stay inside its
# `mixed` interval?

# %% tags=["answer"]
by_m = {m: thesis.refit(replace(stock, natural_mortality=m)) for m in [0.8, 1.2]}

less, more = (fit.timeseries.loc[1979, "ssb"] / 1000 for fit in by_m.values())
lower, upper = mixed.timeseries.loc[1979, ["ssb_bootstrap_lower", "ssb_bootstrap_upper"]] / 1000
assert less < lower < upper < more
say(f"""
    No. It is {less:.0f} and {more:.0f} thousand tonnes, against an interval of {lower:.0f} to
    {upper:.0f}. Every refit of the bootstrap used the same $M$.
""")

# %% [markdown]
# ### 3. A key that can be reused
#
# Growth, $g(l \mid a)$, does not depend on the strength of the year classes. So we can look for the
# $P_a$ that make $\sum_a g(l \mid a) P_a$ match a new year's lengths. `key.length_at_age` gives $g$
# and `inverse_key` does the search. Try both kinds of key on a year of failed recruitment, in which
# only 20% of the catch is of age 0.

# %% tags=["answer"]
failure = pd.DataFrame([[0.2, 0.7, 0.06, 0.03, 0.01]], index=[1984], columns=range(5))
growth = key.length_at_age(lengths)
measured = failure @ growth.T
readings = pd.DataFrame(
    {
        "True": failure.loc[1984],
        "Old key": key.apply(measured).loc[1984],
        "Inverse key": inverse_key(growth, measured, measured=15_000).set_index("age")[
            "proportion"
        ],
    }
).rename_axis("Age")
show(readings, "Proportions at age in a made-up year.", ".2f")

assert readings.loc[0, "Old key"] > 2 * readings.loc[0, "True"]
assert np.allclose(readings["Inverse key"], readings["True"], atol=0.002)
say(f"""
    The old key reports {readings.loc[0, "Old key"]:.0%} at age 0, and hides the failure just when a
    manager most needs to see it. The inverse key recovers the truth. It does so here because the
    lengths have no sampling error and growth has not changed, and neither is assured at sea.
""")

# %% [markdown]
# ## Sources
#
# Bergh, M.O. (1986), *The value of catch statistics and records of guano harvests for managing
# certain South African fisheries*, PhD thesis, University of Cape Town, chapters 3 to 5. The data
# set's [README](../../datasets/anchovy/README.md) lists what is assumed. The manual covers the
# [model](../../docs/mlvpa.md), the [bootstrap](../../docs/bootstrap.md) and
# [keys](../../docs/keys.md).
