# %% [markdown]
# # 4. Guano as a recruitment index: pilchard
#
# **The South African pilchard collapsed in the 1960s. What was the stock doing before that?**
#
# There are two accounts. In one, a modest stock swelled with a few strong year classes in the late
# 1950s, and the fishery grew on that windfall. In the other, a very large stock had been declining
# since 1950. They imply very different ideas of what a recovered stock would look like.
#
# We have no effort to tune to. Bergh (1986) found a substitute on a seabird island: gannets and
# cormorants ate pilchard, and their guano was scraped up for fertiliser and weighed every year.
#
# You need [tutorial 3](03_anchovy.md). The data are real, but **the weights at age and the maturity
# are assumed**, because the thesis prints none. $M = 0.5$ is the thesis's assumption.

# %%
import warnings
from dataclasses import replace

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from course import say, show

import fishstock
from fishstock import plots, screening
from fishstock.vpa import exact

# Each result keeps its notes and its checks, and we read them there.
warnings.simplefilter("ignore", fishstock.DataWarning)
warnings.simplefilter("ignore", fishstock.ConvergenceWarning)

# %% [markdown]
# ## The data

# %%
project = fishstock.load_project("pilchard")
stock = project.stock
catch = stock.fleets["purse_seine"].catch
guano = stock.indices["guano"].values
ages = stock.compositions["ages"].values.rename(columns=int)
mean_age = ages @ ages.columns / ages.sum(axis=1)

# %% tags=["fold"]
fig, panels = plt.subplots(3, sharex=True, figsize=(8, 5))
for ax, series, title in [
    (panels[0], catch / 1000, "Catch (thousand t)"),
    (panels[1], mean_age, "Mean age of the catch (years)"),
    (panels[2], guano, "Guano from Bird Island, Lambert's Bay (t)"),
]:
    ax.plot(series, marker="o", markersize=3)
    ax.set(title=title, ylim=(0, 1.1 * series.max()))
panels[2].set_xlabel("Year")
show(fig, "The pilchard catch, its mean age, and the guano harvest.")

assert catch[1967] < catch.max() / 4
assert mean_age.loc[:1956].min() > 3
assert mean_age.loc[1967:].mean() < 1
say(f"""
    The catch peaked at {catch.max() / 1000:.0f} thousand tonnes in {catch.idxmax()} and was
    {catch[1967] / 1000:.0f} thousand by 1967. The mean age of the catch fell from
    {mean_age.loc[:1956].mean():.1f} years in 1950-56 to {mean_age.loc[1967:].mean():.1f} from 1967
    on.
""")

# %% [markdown]
# Two facts from outside the tables matter. The mesh of the nets shrank from 38 mm to 12 mm by 1964,
# so selectivity changed. And the birds turned to anchovy as pilchard grew scarce, so the thesis
# stops the guano series in 1971.
#
# The ages themselves are doubtful. One age-length key served from 1950 to 1971, and it was adjusted
# roughly once it was thought that the fish had been aged too old.
#
# ## Is guano an index of anything?
#
# The thesis argues, from the records of many islands, that this island's harvest followed the
# recruitment of pilchard. Before we give a series to a model, we should test it against an estimate
# that has not seen it. A plain VPA will do, since these cohorts were fished out long before 1983.

# %%
plain = exact.fit(stock, exact.Settings(terminal_f=0.5, oldest_f=0.5))
recruits = plain.timeseries.loc[:1971, "recruits"]
test = screening.screen(guano.loc[1950:], recruits, screening.Settings(log=True, lags=(0, 0)))
link = test.correlations.loc[0]

# %% tags=["fold"]
fig, ax = plt.subplots()
for name, series in [("Guano", guano.loc[1950:]), ("Recruits, from a VPA without it", recruits)]:
    ax.plot(series / series.mean(), marker="o", label=name)
ax.set(xlabel="Year", ylabel="Relative to the mean", ylim=(0, None), xticks=range(1950, 1972, 5))
ax.legend()
show(fig, "Guano and recruitment rise and fall together, but recruitment swings further.")

assert link["r"] > 0.4
assert link["p_value"] > 0.05
assert not test.linked
assert np.log(recruits).std() > 1.5 * np.log(guano.loc[1950:]).std()
say(f"""
    The correlation of the logarithms is {link["r"]:.2f}. But both series drift slowly, so their
    {link["pairs"]:.0f} years are worth only about {link["effective"]:.0f} independent ones, and
    chance would do as well with probability {link["p_value"]:.2f}. The link is suggestive and no
    more. We go on with that in mind.
""")

# %% [markdown]
# ## The model
#
# It is the maximum-likelihood VPA of tutorial 3. In place of effort, the guano $G_y$ is taken to be
# proportional to the recruits $R_y$, with a lognormal error:
#
# $$
# \sum_{y=1943}^{1971} \frac{(\ln G_y - \ln q R_y)^2}{2 \sigma_G^2}.
# $$
#
# The thesis assumes $\sigma_G = 0.3$, and samples of $Q = 1000$ ages. The years before 1950 count
# too, because the older fish of 1950 were the recruits of those years. There is one selectivity
# curve for each mesh. For the large mesh the project uses a *logistic* curve, which rises in an S
# through one half at the age $a_{50}$, at a pace set by $w$:
#
# $$
# S_a = \frac{1}{1 + e^{-(a - a_{50}) / w}}.
# $$
#
# Fit it with and without the guano.

# %%
fit = project.fit("mlvpa")
no_guano = fit.refit(settings=fit.settings.changed({"indices": {"guano": {"use": False}}}))

assert fit.converged
assert not no_guano.converged
assert no_guano.timeseries.loc[1983, "ssb"] > 1e8
say(f"""
    Without it, `no_guano.converged` is {no_guano.converged}, and the check `identified` says why:

    > {no_guano.check("identified").message}

    This is the failure of tutorial 3 in an extreme form. The catch grew younger, and the model
    explains that by recruitment that rises without end. The guano rules this out, since it shows no
    such rise.
""")

# %%
show(plots.biomass(fit), "Spawning biomass with the guano, and its 95% interval.")

ssb = fit.timeseries["ssb"] / 1000
assert ssb.idxmax() in (1960, 1961)
assert ssb[1956] < ssb[1950] < ssb.max()
assert fit.check("identified").status == "warn"
say(f"""
    Here is the first account. The stock starts at {ssb[1950]:.0f} thousand tonnes, dips, climbs to
    {ssb.max():,.0f} in {ssb.idxmax()}, and crashes to {ssb[1968]:.0f} in 1968.

    The interval flares once the guano ends. The biomass of 1983, {ssb[1983]:.0f} thousand tonnes,
    is merely the least that could have yielded that year's catch, and
    {fit.timeseries.loc[1983, "ssb_upper"] / 1000:,.0f} thousand fits nearly as well. An index helps
    only in the years that it covers, so **this fit cannot be used to set a quota**.
""")

# %% [markdown]
# The narrow interval of the early years should not reassure us either. Look at how the index is
# fitted, and at the other checks.

# %%
show(plots.index_fits(fit), "The guano harvest and the fitted recruitment, with the residuals.")

index = fit.tables["index_fits"].dropna(subset="observed")
assert np.log(index["fitted"]).std() > 1.5 * np.log(index["observed"]).std()
warned = [fit.check(name) for name in ("misfit", "sample_size", "fishing_mortality")]
assert all(check.status == "warn" for check in warned)
say("The fit swings far more than the guano does, and misses it for years at a time.")
say("\n".join(f"- `{check.name}`: {check.message}" for check in warned))

# %% [markdown]
# The last is a clue. To explain why so few old fish were caught, the model has to kill nearly all
# of them every year. Perhaps they were there, and the nets missed them.
#
# ## Other selectivities, other histories
#
# We change nothing but the curve before 1964, and try three more.
#
# - **Early:** logistic again, with $a_{50}$ fixed at 2.
# - **Dome:** a free value for each age up to 5, and one for the older fish, so that the curve can
#   fall again.
# - **Thesis:** Bergh's own curve, $(a + 1) / (b + a + 1)$, which can rise no faster than a straight
#   line.


# %%
def with_curve(base, **curve):
    """Refit with another selectivity for the large mesh."""
    blocks = [{"start": 1950, **curve}, {"start": 1964, "curve": "hyperbolic"}]
    return base.refit(settings=base.settings.changed({"selectivity": {"blocks": blocks}}))


def four_curves(base):
    return {
        "Logistic": base,
        "Early": with_curve(base, curve="logistic", parameters={"midpoint": 2}),
        "Dome": with_curve(base, curve="free"),
        "Thesis": with_curve(base, curve="hyperbolic"),
    }


fits = four_curves(fit)

# %% tags=["fold"]
fig, (left, right) = plt.subplots(1, 2, width_ratios=[2, 3], figsize=(8, 3.8))
for name, each in fits.items():
    f = each.fishing_mortality.loc[1955]
    left.plot(f / f.max(), label=name if each.converged else f"{name} (fails its checks)")
    right.semilogy(each.timeseries.loc[:1971, "ssb"] / 1000)
left.set(xlabel="Age (years)", ylabel="Selectivity before 1964")
right.set(xlabel="Year", ylabel="Spawning biomass (thousand t, log scale)")
right.set_xticks(range(1950, 1972, 5))
right.yaxis.set_major_formatter("{x:,.0f}")
fig.legend(loc="outside upper left", ncols=4)
show(fig, "Four selectivities give four histories of the 1950s, and the same collapse.")


# %%
def summary(fits):
    rows = {
        name: {
            **(each.timeseries.loc[[1950, 1961, 1966], "ssb"] / 1000),
            "Highest F before 1964": each.timeseries.loc[:1963, "f"].max(),
            "Objective": each.objective,
            "Usable": "yes" if each.converged else "no",
        }
        for name, each in fits.items()
    }
    return pd.DataFrame.from_dict(rows, orient="index")


table = summary(fits)
show(table, "Spawning biomass in three years (thousand t), and how each model fits.")

usable = table[table["Usable"] == "yes"]
spread = usable[[1950, 1961, 1966]].max() / usable[[1950, 1961, 1966]].min()
assert list(usable.index) == ["Logistic", "Early", "Dome"]
assert spread[1950] > 3
assert spread[1966] < 1.1
assert (table.loc[["Early", "Dome"], 1950] > table.loc[["Early", "Dome"], 1961]).all()
assert all(
    fits[name].timeseries.loc[1961, "ssb"] > 2 * fits[name].timeseries.loc[1957, "ssb"]
    for name in usable.index
)
assert table["Objective"].idxmin() == "Dome"
assert table["Objective"].idxmax() == "Thesis"
say(f"""
    The three usable fits differ by a factor of {spread[1950]:.1f} in 1950, and by only
    {spread[1966] - 1:.0%} in 1966. Under Early and Dome the stock was larger in 1950 than at the
    peak of 1961, as in the second account. But in all three it more than doubles between 1957 and
    1961, as in the first. Only the failed fit has one long decline.

    Dome has the lowest objective, with more parameters,
    and puts 1950 at {table.loc["Dome", 1950]:,.0f} thousand tonnes. The logistic fit's 95% interval
    for that year ended at {fit.timeseries.loc[1950, "ssb_upper"] / 1000:.0f}.
""")

# %% [markdown]
# Why does the curve matter so much? A catch at age is roughly numbers times selectivity times $F$,
# and we see only the product. The catches of the early 1950s held few young fish. Either the nets
# let them through, or they were scarce beside the older cohorts. A curve that catches young fish
# forces the second reading: the older cohorts must have been huge. A huge stock is lightly fished,
# and [a lightly fished cohort does not converge](01_catch_equation.md#2-a-lightly-fished-stock), so
# its catches put no ceiling on it. A dome adds old fish that the nets never saw.
#
# The cohorts of the 1960s, by contrast, were fished hard under every curve. Much of each was landed
# and counted, and so the fits agree about the collapse.
#
# ## Beside the thesis
#
# Bergh drew his result and printed no table. His figure has over 2 million tonnes in 1950-55 and a
# long decline, where earlier assessments had shown a peak near 1960. He thought that the early
# values might be too high.

# %%
thesis = fits["Thesis"]

assert not thesis.converged
say(f"""
    **We do not reproduce his series.** With his curve our fit also declines from 1950, but from
    {table.loc["Thesis", 1950] / 1000:.0f} million tonnes. Both values of $b$ run to their bounds,
    and the biomass climbs to {thesis.timeseries.loc[1983, "ssb"] / 1e6:.0f} million tonnes in 1983,
    so the fit fails its checks. We lack his weights and the smallest of his proportions at age, and
    cannot say what else differs.
""")

# %% [markdown]
# ## What to conclude
#
# - Even a rough index can rule out absurd answers, but only for the years that it covers.
# - Test an index against something that has not seen it, and allow for slow drift in both.
# - Every usable fit shows the same collapse in the 1960s. They differ widely on the stock of 1950,
#   and these data do not settle which account is true.
# - An interval describes one model. Changing the model's structure can move the answer far outside
#   it, so try several structures and report the range.
#
# ## Exercises
#
# ### 1. Trust the ages less
#
# The ages were weighted as samples of 1,000 fish, and until 1971 they all came from one age-length
# key. Repeat the four fits with $Q$ at the effective sample size. Do the histories still differ?

# %% tags=["answer"]
effective = round(fit.estimates.loc["effective_sample_size", "value"])
lighter = summary(four_curves(fit.refit(settings=fit.settings.changed({"sample_size": effective}))))
show(lighter, f"The four fits with Q = {effective}.")

early = lighter.loc[lighter["Usable"] == "yes", 1950]
assert list(early.index) == list(usable.index)
assert early.max() / early.min() < 2
assert (lighter.loc[["Logistic", "Dome"], 1950] < lighter.loc[["Logistic", "Dome"], 1961]).all()
say(f"""
    Much less. The usable fits now differ by a factor of {early.max() / early.min():.1f} in 1950,
    and Dome has gone over to the first account. The guano, which was no higher in the 1940s than in
    the 1950s, now outweighs the ages. So the history depends on the weight given to each kind of
    data as well as on selectivity, and agreement has been bought by leaning on an index that we
    could not confirm.
""")
assert guano.loc[:1949].mean() < guano.loc[1950:1959].mean()

# %% [markdown]
# ### 2. The assumed biology
#
# Predict what happens to recruits and to spawning biomass if every fish was 25% heavier than we
# assumed. Then predict the same if fish matured at 3 and not at 2. Check both.

# %% tags=["answer"]
heavier = replace(
    stock,
    stock_weight=1.25 * stock.table("stock_weight"),
    catch_weight=1.25 * stock.table("catch_weight"),
)
later = replace(stock, maturity=[0, 0, 0, 1, 1, 1, 1, 1])
ratios = pd.DataFrame(
    {
        name: (fit.refit(changed).timeseries / fit.timeseries).loc[1960, ["recruits", "ssb"]]
        for name, changed in [("25% heavier", heavier), ("Mature at 3", later)]
    }
)
show(ratios, "Recruits and spawning biomass in 1960, as multiples of the first fit's.", ".2f")

assert np.allclose(ratios["25% heavier"], [0.8, 1], atol=0.005)
assert np.isclose(ratios.loc["recruits", "Mature at 3"], 1, atol=0.005)
say(f"""
    The catch is known in tonnes, so heavier fish mean fewer fish and the same biomass. Only the
    shape of the growth curve matters to biomass, and not its scale. Maturity plays no part in the
    fit, so the recruits do not change, but {1 - ratios.loc["ssb", "Mature at 3"]:.0%} of the
    spawning biomass of 1960 is no longer counted.
""")

# %% [markdown]
# ### 3. Fishing or failed recruitment?
#
# Take the logistic fit's recruits as they are, and let no fish be caught from 1950 on. Would the
# stock still have fallen between 1961 and 1968?

# %% tags=["answer"]
unfished = fit.numbers.loc[1950:1971]
for year in range(1951, 1972):
    unfished.loc[year, 1:] = unfished.loc[year - 1].to_numpy()[:-1] * np.exp(-0.5)
spawning_weight = (stock.table("maturity") * stock.table("stock_weight")).loc[1950:1971]
no_fishing = (unfished * spawning_weight).sum(axis=1) / 1000

fig, ax = plt.subplots()
ax.plot(ssb.loc[:1971], label="As fitted")
ax.plot(no_fishing, label="The same recruits, never fished")
ax.set(xlabel="Year", ylabel="Spawning biomass (thousand t)", ylim=(0, None))
ax.legend()
show(fig, "Spawning biomass with and without the fishery.")

falls = [1 - series[1968] / series[1961] for series in (no_fishing, ssb)]
assert 0.3 < falls[0] < falls[1]
say(f"""
    Yes, by {falls[0]:.0%}, against {falls[1]:.0%} with fishing. In 1968 it would have been
    {no_fishing[1968] / ssb[1968]:.0f} times as large. So weak year classes and the fishery both had
    a part. This sum cannot share out the blame, because it holds the recruits fixed, and more
    spawners might have produced more of them. [Tutorial 5](05_hake.md) adds that link.
""")

# %% [markdown]
# ## Sources
#
# Bergh, M.O. (1986), *The value of catch statistics and records of guano harvests for managing
# certain South African fisheries*, PhD thesis, University of Cape Town, chapters 6 and 7. The data
# set's [README](../../datasets/pilchard/README.md) lists what is assumed. The manual covers the
# [model](../../docs/mlvpa.md) and [screening an index](../../docs/screening.md).
