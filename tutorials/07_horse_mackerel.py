# %% [markdown]
# # 7. The horse mackerel ASPM, and whether to trust it
#
# **The model fits, and says that the stock is healthy. How much of that did the data tell us, and
# how much did we assume?**
#
# Cape horse mackerel have been fished off South Africa since 1949. There is no catch at age, so no
# VPA is possible. There are catches in tonnes, two trawl surveys, a standardised CPUE series and
# samples of lengths. We refit Furman's (2014) assessment of these real data, and then
# cross-examine it.
#
# You need the catch equation of [tutorial 1](01_catch_equation.md), the idea of a likelihood, and
# MSY from [tutorial 5](05_hake.md). [Tutorial 6](06_cpue.md) shows where such a CPUE comes from.

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from course import say, show

import fishstock
from fishstock import plots
from fishstock.diagnostics import diagnosis

# %% [markdown]
# ## The model
#
# A VPA works backwards from the catches. An *age-structured production model* (ASPM) works
# forwards. It guesses the size of the unfished stock, takes out each year's recorded catch, and
# asks whether the stock that is left looks like the surveys.
#
# **The start.** In 1949 the stock is in equilibrium without fishing, with spawning biomass $K$.
#
# **Catches.** Fleet $f$ takes its catch $C$ in a pulse at mid-year, as in Pope's approximation.
# With selectivity $S$ and weight $w$ at age $a$, the biomass that it can reach and the share of it
# that it takes are
#
# $$
# B_{f,y} = \sum_a S_{f,a} w_{f,a} N_{y,a} e^{-M/2}, \qquad u_{f,y} = \frac{C_{f,y}}{B_{f,y}}.
# $$
#
# **Survivors.** The rest grow a year older, and those of age 10 and over are pooled:
#
# $$
# N_{y+1,a+1} = N_{y,a} e^{-M} \left(1 - \sum_f S_{f,a} u_{f,y}\right).
# $$
#
# **Recruits** come from a Beverton-Holt curve of the spawning biomass. With $d_y$ for that biomass
# over $K$, which is called *depletion*, and $R_0$ for the unfished recruitment,
#
# $$
# N_{y,0} = R_0 \frac{4 h d_y}{1 - h + (5h - 1) d_y} e^{\zeta_y - \sigma_R^2 / 2}.
# $$
#
# Put $d_y = 0.2$, and the fraction is $h$. So the *steepness* $h$ is the share of its recruitment
# that the stock keeps at a fifth of $K$. The residual $\zeta_y$ makes a year class strong or weak.
# It is estimated for 1986 to 2011, and in other years the exponential factor is left out.
#
# **The fit.** Each index $I$ is a catchability $q$ times a fleet's $B$, with lognormal error. We
# minimise
#
# $$
# \sum_{\text{indices}} \left( \ln \sigma + \frac{(\ln I - \ln qB)^2}{2 \sigma^2} \right) +
# 0.35 \sum_{\text{lengths}}
# \left( \ln \sigma + \frac{(\sqrt p - \sqrt{\hat p})^2}{2 \sigma^2} \right) +
# \sum_y \left( \ln \sigma_R + \frac{\zeta_y^2}{2 \sigma_R^2} \right),
# $$
#
# where $p$ and $\hat p$ are the observed and predicted proportions in a length class, and each
# series has its own $\sigma$. (A survey's changes from year to year, with its sampling error.) Each
# sum runs over all the observations. This *objective* is a negative log-likelihood, so lower is
# better, and a difference of less than about 2 is weak evidence.
#
# These inputs are **fixed, not estimated**: $M = 0.3$, $h = 0.75$, $\sigma_R = 0.5$, the weight of
# 0.35, growth, maturity, the purse seiners' selectivity, and $q = 0.75$ for the autumn survey.
#
# ## The fit

# %%
project = fishstock.load_project("horse-mackerel-2014")
fit = project.fit("aspm")
print(fit)

# %%
show(
    plots.catches(fit), "Catches by purse seiners (pelagic), bottom trawlers and midwater trawlers."
)
show(plots.biomass(fit), "Estimated biomass, with its 95% interval.")

value = fit.estimates["value"]
printed = pd.read_csv(project.path.with_name("printed.csv"), index_col="variant").loc["base"]

assert fit.status == "pass"
assert fit.stock.fleets["pelagic"].catch.idxmax() == 1954
assert fit.estimates["lower"]["ssb_over_ssb_msy_final"] > 1
assert np.allclose(value[["k", "ssb_final", "msy"]], printed[["k", "ssb", "msy"]], rtol=0.02)
say(f"""
    The purse seiners of the 1950s took up to {fit.stock.fleets["pelagic"].catch.max():,.0f} t a
    year. The stock was lowest in {fit.timeseries["ssb"].idxmin()}, at
    {fit.timeseries["depletion"].min():.0%} of $K$. By 2013 it is at {value["depletion_final"]:.0%}
    of $K$, or {value["ssb_over_ssb_msy_final"]:.1f} times the biomass that gives MSY (MSYL).

    Furman printed a $K$ of {printed["k"]:,.0f} t, a 2013 biomass of {printed["ssb"]:,.0f} t and an
    MSY of {printed["msy"]:,.0f} t, and ours are within 2% of each. We do not reproduce his CV of
    $K$, which is {printed["k_cv"]:.0%} against our {fit.estimates["se"]["k"] / value["k"]:.0%}.
    [Validation](../../docs/validation.md#2014) gives the likely reason.
""")

# %% [markdown]
# Agreeing with another program checks the arithmetic. It does not check the model. For that we ask
# five questions.
#
# ## 1. Does it fit the data?

# %%
show(plots.index_fits(fit), "The three indices, and the model's prediction of each.")

runs = diagnosis.runs_test(fit)
scatter = fit.tables["index_fits"].groupby("index")["residual"].std(ddof=0)
first_index = fit.tables["index_fits"].dropna(subset="observed")["year"].min()

assert runs.status == "pass"
assert scatter["cpue"] < scatter["autumn"] < scatter["spring"]
assert first_index > fit.timeseries["ssb"].idxmin()
say(f"""
    The log residuals have a standard deviation of {scatter["cpue"]:.2f} for CPUE,
    {scatter["autumn"]:.2f} for the autumn survey and {scatter["spring"]:.2f} for the spring one,
    which therefore says very little. A model with the wrong trend would leave long runs of
    residuals with one sign. The *runs test* looks for them in the indices and in the mean lengths,
    and passes. Its lowest p-value is {min(runs.statistics["p"].values()):.2f}.

    Now look at the dates. No index begins before {first_index}. **The great fall in biomass was
    never observed.** It is what the model needs in order to supply the catches.
""")

# %% [markdown]
# ## 2. Does the answer hold as data arrive?
#
# A *retrospective analysis* takes off the last year of data, refits, and repeats. Each of these
# *peels* is the assessment that we would have made at the time. Mohn's $\rho$ is the mean relative
# difference between a peel's last estimate and today's estimate for that year. With $n$ peels, and
# data up to the year $T$,
#
# $$
# \rho = \frac{1}{n} \sum_{y = T - n}^{T - 1}
# \frac{B_y^{\text{peel to } y} - B_y^{\text{full}}}{B_y^{\text{full}}}.
# $$
#
# A large positive $\rho$ is the dangerous kind: each year's assessment is too hopeful, and the next
# one quietly takes it back.

# %%
retrospective = diagnosis.retrospective(fit, diagnosis.Settings(peels=3))
show(plots.diagnostics.retrospective(retrospective), "The full fit and three peels.")

peels = retrospective.tables["series"].query("year == peel").set_index("year")
revised = (peels[["ssb", "recruits"]] / fit.timeseries[["ssb", "recruits"]] - 1).abs().max()

assert retrospective.status == "pass"
assert revised["recruits"] > 5 * revised["ssb"]
say(rf"""
    For spawning biomass $\rho$ is {retrospective.statistics["rho"]["ssb"]:+.2f}, well inside the
    usual limits of −0.15 and +0.20. The newest recruitment is another matter, and is out by up to
    {revised["recruits"]:.0%}, because those fish have hardly been seen yet. Remember too that every
    peel shares the same assumptions. An answer can be steady and wrong.
""")

# %% [markdown]
# ## 3. What determines the size of the stock?
#
# A *likelihood profile* holds one parameter at a series of values, and fits all the others at each.
# The values at which the objective has risen by less than 1.92 make a 95% interval. Splitting the
# rise by data set shows which data object.

# %%
profiles = diagnosis.profile(fit, diagnosis.Settings(profiles=["k", "steepness"]))
show(
    plots.diagnostics.profile(profiles, "k"),
    "The profile of K, in total and by component. The level dashed line is at 1.92.",
)

k = profiles.statistics["intervals"]["k"]

assert k["upper"] - k["value"] > 5 * (k["value"] - k["lower"])
assert k["delta_lower"] < 0.85 * k["lower"]
assert (
    profiles.tables["points"].query("parameter == 'k'").iloc[-1][list(fit.components)].idxmax()
    == "index.autumn"
)
say(f"""
    A standard error assumes that this curve is a parabola, and gives an interval of
    {k["delta_lower"]:,.0f} to {k["delta_upper"]:,.0f} t. The profile gives {k["lower"]:,.0f} to
    {k["upper"]:,.0f} t. On the left it meets a wall. To see what the wall is made of, work out the
    purse seiners' harvest of 1954 from the equations above.
""")

# %%
at_age = fit.tables["selectivity_at_age"].set_index("age")
gear = at_age.query("fleet == 'pelagic' and year == 1954")
mid_year = fit.numbers.loc[1954] * np.exp(-0.3 / 2)
within_reach = (gear["selectivity"] * gear["catch_weight"] * mid_year).sum()  # millions × g = t
harvest = fit.stock.fleets["pelagic"].catch[1954] / within_reach

assert np.isclose(
    harvest, fit.tables["catches"].query("fleet == 'pelagic' and year == 1954")["rate"].item()
)
assert harvest > 0.9
say(f"""
    The fleet took {harvest:.0%} of the fish of age {gear["selectivity"].idxmax()}, which it selects
    fully. A slightly smaller stock would not have held that catch, and the model lets no age lose
    more than 95% in a year. So the lower limit of $K$ comes from one year's landings and an
    *assumed* selectivity, and not from any survey.
""")

# %% [markdown]
# ## 4. What did we assume?
#
# On the right of the profile it is mainly the autumn survey that objects, and it can do so only
# because we fixed its catchability. To say that $q = 0.75$ is to say that the survey sees three
# quarters of the biomass within its reach. That is a judgement, not a measurement. Furman and
# earlier assessments took 0.5 and 1 to span the realistic values, so we try both.

# %%
fits = {"q = 0.75": fit}
for q in (0.5, 1.0):
    change = {"indices": {"autumn": {"catchability": q}}}
    fits[f"q = {q}"] = fit.refit(settings=fit.settings.changed(change))
show(plots.trajectories(fits), "Spawning biomass under three values of the survey's catchability.")

# %% tags=["fold"]
NAMES = {
    "k": "K (t)",
    "ssb_final": "Last biomass (t)",
    "depletion_final": "Over K",
    "msy": "MSY (t)",
}


def side_by_side(results):
    """The main estimates of several fits, a row for each."""
    rows = {
        name: {"Objective": result.objective, **result.estimates["value"][list(NAMES)]}
        for name, result in results.items()
    }
    return pd.DataFrame(rows).T.rename(columns=NAMES)


FORMATS = {"Objective": ".1f", "Over K": ".0%"}
table = side_by_side(fits).sort_index()
show(table, "The same data under three assumptions. The last biomass is that of 2013.", FORMATS)

last = table["Last biomass (t)"]

assert all(each.converged for each in fits.values())
assert np.ptp(table["Objective"]) < 2.5
assert table["Objective"].idxmin() == "q = 0.5"
assert last["q = 0.5"] > fit.estimates["upper"]["ssb_final"]
assert fits["q = 1.0"].check("harvest_limit").status == "warn"
assert all(each.estimates["value"]["ssb_over_ssb_msy_final"] > 1.5 for each in fits.values())
say(f"""
    The objectives span only {np.ptp(table["Objective"]):.1f}, so the data hardly prefer one to
    another. Yet the biomass runs from {last.min():,.0f} to {last.max():,.0f} t. The value for
    $q = 0.5$ lies outside the base case's 95% interval, and it fits slightly better. That interval
    was honest only if $q$ is known. With $q = 1$ the stock would like to be smaller still, but $K$
    is against the wall, and the fit's `harvest_limit` check warns of it.

    One thing survives: all three put the stock well above MSYL.
""")

# %% [markdown]
# Steepness was fixed too. Could we have estimated it?

# %%
show(plots.diagnostics.profile(profiles, "steepness"), "The profile of steepness.")

h = profiles.statistics["intervals"]["steepness"]

assert h["lower"] < 0.5
assert np.isnan(h["upper"])
say(f"""
    No. Every value from {h["lower"]:.2f} up to 1 is inside the interval. Steepness describes
    recruitment when spawners are scarce, and no year class from the years of scarcity was measured.
    But steepness decides how hard the stock can be fished, so the estimate of MSY rests on a number
    that we chose.
""")

# %% [markdown]
# ## 5. Is there another story?
#
# The worst doubts are about the form of the model, and no interval shows them. In 2014 and 2015 the
# midwater CPUE collapsed. Johnston and Butterworth (2016) set out two explanations, each with one
# more parameter. Either the fish were there but out of the trawler's reach, so that $q$ fell, or
# they had died.

# %%
stories = {
    "Harder to catch": fishstock.load_project("horse-mackerel-2016", "variant-1").fit("aspm"),
    "Died": fishstock.load_project("horse-mackerel-2016", "variant-2").fit("aspm"),
}

# %% tags=["fold"]
fig, (left, right) = plt.subplots(1, 2)
for name, story in stories.items():
    rows = story.tables["index_fits"].query("index == 'cpue' and year >= 2003")
    left.plot(rows["year"], rows["fitted"], label=name)
    right.plot(story.timeseries["ssb"].loc[2003:] / 1000)
left.plot(rows["year"], rows["observed"], "ko", label="Observed")
left.set(title="CPUE", xlabel="Year", ylim=(0, None))
right.set(title="Spawning biomass (thousand t)", xlabel="Year", ylim=(0, None))
fig.legend(loc="outside upper left", ncols=3)
show(fig, "Two models that follow the same fall in CPUE.")

hidden, died = (story.estimates["value"] for story in stories.values())
gap = stories["Died"].objective - stories["Harder to catch"].objective
later = fishstock.load_project("horse-mackerel-2019").stock.indices["cpue"].values

assert all(story.status == "pass" for story in stories.values())
assert died["ssb_over_ssb_msy_final"] < 1 < hidden["ssb_over_ssb_msy_final"]
assert 0 < gap < 5
assert later.idxmax() == 2018
say(f"""
    Both pass every check on the fit. One has the stock at {hidden["depletion_final"]:.0%} of $K$ in
    2016, and the other at {died["depletion_final"]:.0%}, below MSYL. The first has the lower
    objective, by {gap:.1f}. That is some evidence, but little to stake a fishery on. (The paper
    prints no results, so these figures are ours alone.)

    It took new data to choose. By 2018 the CPUE was the highest on record, and the 2019 assessment
    took the dip to be one of catchability. We [do not reproduce](../../docs/validation.md#2019)
    that assessment's printed biomass, but the point stands without it: in 2016 a catch limit had to
    be set before anyone could know.
""")

# %% [markdown]
# ## What to conclude
#
# - The fit is sound by the tests that we ran, and the stock of 2013 is above MSYL under each
#   catchability that we tried.
# - Its size in tonnes is not known nearly as well as the standard errors say. It rests on an
#   assumed catchability, and on a floor set by the catch of 1954.
# - Its productivity rests on an assumed steepness.
# - Diagnostics can show that a model is wrong, but never that it is right. Report the alternatives
#   that the data cannot reject. [Tutorial 8](08_harvest_rule.md) manages the stock without choosing
#   among them.
#
# These commands run [all seven diagnostics](../../docs/diagnostics.md), including random restarts
# and predictions of data held back, and then all of Furman's sensitivity tests:
#
# ```sh
# fishstock diagnose horse-mackerel-2014 --out checked
# fishstock aspm horse-mackerel-2014 --all-variants --out variants
# ```
#
# ## Exercises
#
# ### 1. Let the data speak
#
# Estimate the autumn survey's catchability, with `"estimate"` in place of a number. Predict what
# will happen before you run it.

# %% tags=["answer"]
change = {"indices": {"autumn": {"catchability": "estimate"}}}
free = fit.refit(settings=fit.settings.changed(change))

assert not free.converged
assert fit.objective - free.objective < 1.92
assert free.estimates["value"]["k"] > 20 * value["k"]
say(f"""
    The fit fails its checks, and says why. The search drives $q$ towards zero and $K$ up without
    limit, to many times any credible size, for a gain of only {fit.objective - free.objective:.1f}
    in the objective. A large stock that is hard to see predicts much the same indices as a small
    one that is easy to see. Only the dent that known catches make in an index can tell them apart,
    and these indices show no dent that recruitment could not explain.
""")

# %% [markdown]
# ### 2. A harmless convention?
#
# The base case scales each selectivity curve to a mean of 1 over lengths of 10 to 40 cm. The
# variant `test-j` scales it to a maximum of 1. For a fishing fleet this changes nothing, since $u$
# makes up for it. Does it change the assessment?

# %% tags=["answer"]
rescaled = fishstock.load_project("horse-mackerel-2014", "test-j").fit("aspm")
show(side_by_side({"Mean of 1": fit, "Maximum of 1": rescaled}), "Two ways to scale.", FORMATS)

curves = fit.tables["selectivity"].query("fleet == 'demersal'")
peaks = curves.groupby("first_year")["selectivity"].max()

assert 0.75 * peaks.min() > 1
assert rescaled.estimates["value"]["ssb_final"] > 1.5 * value["ssb_final"]
say(f"""
    The biomass of 2013 is {rescaled.estimates["value"]["ssb_final"] / value["ssb_final"]:.1f} times
    as large. The survey sees $qS$ of the fish at each length, and we fixed $q$. The base case's
    curves peak at {peaks.min():.1f} to {peaks.max():.1f}, so at some lengths it has the survey
    counting more fish than there are. Scaling them down to 1 says that the survey sees fewer of the
    fish, and there must be more of them. A fixed catchability means nothing until you say how
    selectivity is scaled.
""")

# %% [markdown]
# ### 3. What steepness is worth
#
# Refit with $h = 0.9$. Which of today's biomass, MSY and $F$ at MSY moves most, and why?

# %% tags=["answer"]
steeper = fit.refit(settings=fit.settings.changed({"recruitment": {"steepness": 0.9}}))
moved = (steeper.estimates["value"] / value - 1)[["ssb_final", "msy", "f_msy"]]

assert abs(moved["ssb_final"]) < moved["msy"] < moved["f_msy"]
assert abs(steeper.objective - fit.objective) < 2.5
say(f"""
    Biomass changes by {moved["ssb_final"]:+.0%}, MSY by {moved["msy"]:+.0%} and $F$ at MSY by
    {moved["f_msy"]:+.0%}, while the objective changes by {steeper.objective - fit.objective:+.2f}.
    The survey pins today's biomass whatever the curve. MSY is a forecast of how a much smaller
    stock would breed, and that is just the part of the curve that $h$ sets and the data do not see.
""")

# %% [markdown]
# ## Sources
#
# - Furman, L.B. (2014), *Using Management Strategy Evaluation to address problems arising as a
#   result of competing users of the South African horse mackerel resource*, MSc thesis, University
#   of Cape Town, chapters 3 and 4.
# - Johnston, S.J. and Butterworth, D.S. (2016), *The 2016 Horse Mackerel Assessment Model*, and
#   their [update of 2019](../../datasets/horse-mackerel-2019/README.md).
#
# The data were collected by South Africa's Department of Agriculture, Forestry and Fisheries. The
# [data set's notes](../../datasets/horse-mackerel-2014/README.md) list the misprints that we
# corrected, and the manual's page is [the ASPM](../../docs/aspm.md).
