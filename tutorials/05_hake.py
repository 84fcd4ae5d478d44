# %% [markdown]
# # 5. One stock, every method: hake
#
# **It is the end of 1984. How much hake may be caught next year?**
#
# So far we have asked how many fish there were. A manager also needs to know how many the stock can
# spare. We fit eight methods to the Cape hake off the west coast of South Africa, carry each
# through to a quota, and see which of their answers can be relied on.
#
# You need tutorials [2](02_cohort_analysis.md) and [3](03_anchovy.md). The data are real, from
# Bergh (1986). $M = 0.3$ and maturity at age 4 are the thesis's **assumptions**, and the weights at
# the start of the year are ours.

# %%
import warnings

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from course import say, show

import fishstock
from fishstock import plots, recruitment
from fishstock.advice import projection, refpoints
from fishstock.diagnostics import compare

warnings.simplefilter("ignore", fishstock.DataWarning)  # each result keeps them in .notes

# %% [markdown]
# ## The data
#
# We have the catch, its ages, and the trawlers' effort. Catch per unit effort (CPUE) serves as an
# index of biomass: if $F = qE$, then the catch over $E$ is $q$ times the fishable biomass.

# %%
project = fishstock.load_project("hake")
stock = project.stock
catch, cpue = stock.fleets["trawl"].catch, stock.indices["cpue"].values
ages = stock.compositions["ages"].values.rename(columns=int)
mean_age = ages @ ages.columns / ages.sum(axis=1)

# %% tags=["fold"]
fig, panels = plt.subplots(1, 3, figsize=(8, 2.8))
titles = ["Catch (thousand t)", "CPUE (t per boat day)", "Mean age of the catch"]
for ax, series, title in zip(panels, [catch / 1000, cpue, mean_age], titles, strict=True):
    ax.plot(series)
    ax.set(title=title, ylim=(0, None), xticks=[1965, 1970, 1975, 1980])
show(fig, "The hake fishery from 1964 to 1984.")

assert cpue.min() < cpue[1964] / 2
assert cpue[1984] > 1.3 * cpue.min()
assert mean_age[1984] < mean_age[1964] / 2
say(f"""
    Under catches that averaged {catch.loc[:1974].mean() / 1000:.0f} thousand tonnes, the CPUE fell
    by {1 - cpue[1974] / cpue[1964]:.0%} up to 1974. Under {catch.loc[1975:].mean() / 1000:.0f}
    thousand it then rose by {cpue[1984] / cpue[1974] - 1:.0%}. Even without a model, we might guess
    that the stock can sustain something between the two.
""")

# %% [markdown]
# ## The simplest model
#
# A *surplus production* model ignores ages. One pool of biomass $B$ grows, and loses the catch $C$.
# In Schaefer's form,
#
# $$
# B_{y+1} = B_y + r B_y \left(1 - \frac{B_y}{K}\right) - C_y.
# $$
#
# The middle term is the surplus, which can be caught without changing the stock. It is zero with no
# fish, and zero again at the unfished biomass $K$. Its peak is the *maximum sustainable yield*,
# $\text{MSY} = rK/4$, at the biomass $B_{MSY} = K/2$. We choose $r$, $K$ and the first biomass so
# that $qB$ follows the CPUE.

# %%
schaefer = project.fit("production")
show(plots.index_fits(schaefer), "The Schaefer model's fit to the CPUE, with the residuals.")

found = schaefer.estimates["value"]
cv = schaefer.estimates["se"] / found
assert schaefer.converged
assert np.isclose(found["msy"], found["r"] * found["k"] / 4)
assert found["initial_depletion"] > 1
assert cv["msy"] < min(cv["r"], cv["k"]) / 2
assert catch.loc[1975:].mean() < found["msy"] < catch.loc[:1974].mean()
say(f"""
    It finds $r$ = {found["r"]:.2f} and $K$ = {found["k"] / 1000:,.0f} thousand tonnes, so MSY is
    {found["msy"] / 1000:.0f} thousand tonnes, inside the range that we guessed. The CVs of $r$ and
    $K$ are {cv["r"]:.0%} and {cv["k"]:.0%}, but that of MSY is only {cv["msy"]:.0%}. A small
    productive stock and a large unproductive one give much the same yield. One warning sign: to
    follow the steep early fall, the model starts the stock at {found["initial_depletion"]:.2f} $K$,
    above its unfished level.
""")

# %% [markdown]
# ## Every method
#
# | Method | Works | Recent biomass comes from |
# | --- | --- | --- |
# | `cohort`, `vpa` | Backwards, by Pope's or Gulland's equation | A terminal $F$ tuned to effort |
# | `separable` | Backwards, with one recent selectivity | The same |
# | `xsa`, `adapt` | Backwards, from estimated survivors | CPUE at each age |
# | `mlvpa` | Forwards, with a selectivity that drifts | Effort and ages |
# | `aspm` | Forwards, with recruits tied to spawners | CPUE and ages |
# | `production` | Forwards, without ages | CPUE |
#
# `compare.run` fits them all and puts them on like definitions. `aspm` is the age-structured
# production model of [tutorial 7](07_horse_mackerel.md). The thesis has none, so its settings are
# our assumptions. The `recruit` settings are for MSY, and are explained below.

# %%
recruit = project.settings("recruit").changed({"bootstrap": 200})
comparison = compare.run(
    stock,
    project.settings("compare"),
    method_settings={name: project.settings(name) for name in project.methods},
    recruit=recruit,
)
show(
    plots.comparison.methods(comparison, "midyear_biomass"),
    "Mid-year biomass by eight methods, with 95% intervals where a method has them, and the three "
    "series printed in the thesis.",
)

by_method = comparison.estimates["value"].unstack().loc[list(comparison.results)]
biomass = by_method["midyear_biomass_final"] / 1000
history = comparison.series["value"].xs("midyear_biomass", level="series").unstack("fit")
printed = comparison.references("midyear_biomass")["Printed VPA"] / 1000
assert len(biomass) == 8
assert all(fit.converged for fit in comparison.results.values())
assert (history.loc[1976] < 0.7 * history.loc[1964]).all()
assert (history.loc[1984] > history.loc[1977]).all()
assert biomass.max() > 3 * biomass.min()
say(f"""
    All eight see a long fall that ends in the 1970s. They disagree on what followed: the biomass of
    1984 runs from {biomass.min():.0f} thousand tonnes (`{biomass.idxmin()}`) to {biomass.max():.0f}
    (`{biomass.idxmax()}`). The backward methods coincide in the early years, but that is only the
    convergence of tutorial 1, from the same catches and the same $M$.

    **We do not reproduce the thesis's VPA.** Its model is our `mlvpa`, which gives
    {history.loc[1964, "mlvpa"] / 1000:.0f} thousand tonnes in 1964 and {biomass["mlvpa"]:.0f} in
    1984, where it prints {printed[1964]:.0f} and {printed[1984]:.0f}. The reason is not known. The
    printed Schaefer and Fox series come from another study.
""")

# %% [markdown]
# ## From ages to MSY
#
# A VPA describes the past, and has no MSY of its own. We build one in three steps, here for
# `mlvpa`.
#
# **First, follow one recruit** through life at a fixed $F$, as in tutorial 1. At age $a$ it bears
# $F_a$, which is $F$ times the recent selectivity, and $Z_a = F_a + M$. Let $l_a$ be its
# chance of reaching age $a$ and $m_a$ its chance of being mature. It weighs $w_a$ at the start of
# the year and $v_a$ in the catch. It can be expected to give a yield, and a spawning biomass, of
#
# $$
# y(F) = \sum_a l_a v_a \frac{F_a}{Z_a} (1 - e^{-Z_a}), \qquad \phi(F) = \sum_a l_a w_a m_a.
# $$
#
# **Second, link recruits $R$ to spawning biomass $B$.** Like the thesis we use Ricker's curve, and
# fit it in a way that allows for error in both:
#
# $$
# R = \alpha B e^{-\beta B}.
# $$
#
# The year class of 1984 has been seen only once, as a trace of age 0 in the catch. The fit's check
# `last_recruits` distrusts it, so it is left out.

# %%
fit = comparison.results["mlvpa"]
curve = recruitment.fit(fit, recruit)
show(plots.advice.recruit_curves(curve), "Recruits against spawning biomass, with five curves.")

assert fit.check("last_recruits").status == "warn"
spawners = fit.timeseries.loc[:1983, "ssb"] / 1000
say(f"""
    This is the weak link. There are {len(spawners)} points, themselves estimates, and none is below
    {spawners.min():.0f} thousand tonnes of spawners. A dome can be drawn among them, and so can a
    curve that is nearly flat. They say little about the slope at the origin, yet that slope decides
    how much fishing the stock can bear.
""")

# %% [markdown]
# **Third, close the loop.** At equilibrium the recruits make just the spawners that made them, so
# $B = R \phi(F)$. Putting that into Ricker's curve gives
#
# $$
# B(F) = \frac{\ln(\alpha \phi(F))}{\beta}, \qquad \text{yield} = \frac{B(F)}{\phi(F)} y(F).
# $$
#
# MSY is the peak of that yield, and $K$ is $B(0)$.

# %%
once = recruit.changed({"bootstrap": 0})  # no intervals, for speed
points = refpoints.calculate(fit, recruit=once)
show(plots.advice.equilibria(points), "Yield and spawners, for one recruit and at equilibrium.")

value = points.estimates["value"]
assert value["ssb_final"] < value["ssb_msy"] / 2
say(f"""
    MSY is {value["msy"] / 1000:.0f} thousand tonnes, at an $F$ of {value["f_msy"]:.2f} on the most
    fished age and a spawning biomass of {value["ssb_msy"] / 1000:.0f} thousand. Beyond an $F$ of
    {value["f_crash"]:.2f}, marked Fcrash, the fish no longer replace themselves. The spawning
    biomass of 1984 is {value["ssb_final"] / 1000:.0f} thousand tonnes, or
    {value["ssb_over_ssb_msy_final"]:.2f} of $B_{{MSY}}$. The thesis prints an MSY of 142 thousand
    tonnes and a ratio of 0.56. The spawning potential ratio (SPR) is $\\phi(F) / \\phi(0)$, and the
    manual defines the [other marks](../../docs/refpoints.md).
""")

# %% [markdown]
# The comparison has done the same for every method.

# %%
show(plots.comparison.estimates(comparison), "MSY and the state of the stock, by each method.")

msy, status = by_method["msy"] / 1000, by_method["ssb_over_ssb_msy_final"]
above = [f"`{name}`" for name in status.index[status > 1]]
assert msy.max() / msy.min() < 1.7
assert status.max() / status.min() > 3
assert 0 < len(above) < 4
say(f"""
    MSY runs from {msy.min():.0f} to {msy.max():.0f} thousand tonnes, a factor of
    {msy.max() / msy.min():.1f}. The ratio of biomass to $B_{{MSY}}$ runs from {status.min():.2f} to
    {status.max():.2f}, a factor of {status.max() / status.min():.1f}. Only {" and ".join(above)}
    put the stock above that level. Do not count this as a vote. Every method leans on the same
    effort, so a fault in it would mislead them all.
""")

# %% [markdown]
# ## From MSY to a quota
#
# MSY is the catch for a stock at $B_{MSY}$. A smaller stock must be given less. The thesis uses the
# $f_{0.1}$ strategy, which aims a little short of MSY: at the effort where one more boat adds only
# a tenth as much to the sustainable catch as the first boat did. (The F0.1 marked above applies the
# same idea to yield per recruit.) With a surplus of $r B (1 - B/K)^\tau$, the strategy comes to
# taking a fixed share of the current biomass:
#
# $$
# \text{quota} = 0.9^\tau \times \text{MSY} \times \frac{B}{B_{MSY}}, \qquad
# \tau = \frac{K}{B_{MSY}} - 1.
# $$

# %%
tau = by_method["k"] / by_method["ssb_msy"] - 1
tau["production"] = 1  # Schaefer's curve
quota = 0.9**tau * msy * status
advice = pd.DataFrame({"MSY": msy, "B / B_MSY": status, "τ": tau, "Quota": quota})
show(advice.rename_axis("Method"), "The quota from each method, in thousands of tonnes.")

assert np.isclose(quota["mlvpa"], value["quota_01"] / 1000, rtol=1e-3)
assert all(
    np.isclose(quota[name], each.estimates["value"]["quota_01"] / 1000, rtol=1e-3)
    for name in ("aspm", "production")
    for each in [
        refpoints.calculate(
            comparison.results[name], refpoints.Settings(current_year=1984, risk={"runs": 0})
        )
    ]
)
assert quota.max() > 4 * quota.min()
say(f"""
    The quotas run from {quota.min():.0f} to {quota.max():.0f} thousand tonnes, with a median of
    {quota.median():.0f}. The catch of 1984 was {catch[1984] / 1000:.0f}, and the thesis advised 70
    from its VPA. A quota is proportional to the current biomass, the very thing that tutorial 1
    showed to be least known. (`refpoints.calculate` gives this figure as `quota_01`. For `aspm` and
    `production` it starts from the biomass of 1985, unless `current_year` says 1984.)
""")

# %% [markdown]
# ## What if we believe the wrong one?
#
# We cannot find out which method is right, but we can ask what each decision would lead to if each
# were. Take two age-structured fits that disagree, and project them for ten years under three
# constant catches, with random recruitment. For `mlvpa`, the year class of 1984 is random too.


# %%
def project_catches(fit, **recruits):
    settings = {
        "years": 10,
        "fleets": {"trawl": {"catch": [50_000, 85_000, 120_000]}},
        "recruitment": {"curve": once.to_table(), **recruits},
    }
    return projection.project(fit, projection.Settings.parse(settings))


outlooks = {
    "aspm": project_catches(comparison.results["aspm"]),
    "mlvpa": project_catches(fit),
}
show(
    plots.futures.fan_chart(outlooks["mlvpa"], "ssb"),
    "Spawning biomass under three constant catches, if mlvpa is right.",
)

recruits = fit.timeseries["recruits"]
assert recruits[1983] < recruits.loc[:1982].min() / 2
say(f"""
    Even the middle catch, which is about that of 1984 and well below MSY, usually brings the stock
    down. Before believing that, ask what drives it. `mlvpa` puts the year class of 1983 at
    {recruits[1983]:.0f} million fish, when the weakest before it was
    {recruits.loc[:1982].min():.0f} million, and it has seen that class only at ages 0 and 1. Add a
    third case, in which that class is an ordinary one.
""")

# %%
outlooks["mlvpa, ordinary 1983"] = project_catches(fit, first_year=1983)
final = pd.DataFrame(
    {name: each.statistics.loc["base", "final_depletion"] for name, each in outlooks.items()}
).rename_axis("Catch (t)")
show(final, "Median spawning biomass after ten years, as a share of each model's K.", ".2f")

small, middle, large = (final.iloc[row] for row in range(3))
assert (small > 0.5).all()
assert middle["mlvpa"] < 0.2
assert (middle.drop("mlvpa") > 0.4).all()
assert (large.drop("aspm") < 0.05).all()
assert msy["mlvpa"] > 120
assert (small.drop("aspm") > 1).all()
say(f"""
    The smallest catch rebuilds the stock in every case. Under `mlvpa` it even passes $K$ for a
    time, because Ricker's curve gives more recruits on the way up than it does at $K$: do not bank
    on that. The middle one is safe or ruinous according
    to one poorly known year class. The largest empties the sea in both `mlvpa` cases, although it
    is below that model's MSY of {msy["mlvpa"]:.0f} thousand tonnes. A depleted stock cannot yield
    MSY.

    These projections take each fit as exact, so the real spread is wider. They also suppose that
    nobody would cut the catch as the stock fell.
""")

# %% [markdown]
# ## What to conclude
#
# - The methods agree roughly on MSY, because the catches and the turn in the CPUE nearly fix it.
# - They disagree on where the stock is now, and the quota inherits that.
# - Methods that share their data are not independent witnesses.
# - Fair advice for 1985 gives the range and the consequences: the lower quotas cost some catch if
#   the optimists are right, and the higher ones risk the stock if they are wrong.
#   [Tutorial 8](08_harvest_rule.md) replaces the constant catch with a rule that responds to data.
#
# ## Exercises
#
# ### 1. A one-way trip
#
# Fit the Schaefer model as it would have been fitted in 1974, before the CPUE turned. How well is
# MSY known?

# %% tags=["answer"]
until_1974 = fishstock.load_project("hake", overrides={"stock.years": [1964, 1974]})
with warnings.catch_warnings(action="ignore", category=fishstock.ConvergenceWarning):
    early = until_1974.fit("production")

vague = early.estimates.loc["msy"]
assert not early.converged
assert vague["se"] > vague["value"]
say(f"""
    It is not known at all. The fit fails its checks, and the standard error of MSY is
    {vague["se"] / vague["value"]:.0f} times the estimate. The check `contrast` gives the reason:

    > {early.check("contrast").message}

    A steady fall could be a productive stock that is being overfished, or an unproductive one that
    is being mined. Only the recovery under smaller catches showed how fast hake can grow.
""")

# %% [markdown]
# ### 2. Which fish are caught?
#
# In `mlvpa` the selectivity drifts towards younger fish. By default MSY uses that of the last three
# years. Use the mean of all 21 (`fishing_years`). Is MSY a property of the stock alone?

# %% tags=["answer"]
no_risk = refpoints.Settings.parse({"risk": {"runs": 0}})
older = refpoints.calculate(fit, no_risk.changed({"fishing_years": 21}), recruit=once)

older_msy = older.estimates.loc["msy", "value"]
assert older_msy > 1.1 * value["msy"]
say(f"""
    No. MSY rises from {value["msy"] / 1000:.0f} to {older_msy / 1000:.0f} thousand tonnes with the
    same fish and the same recruitment curve. Hake caught later have had time to grow and to spawn,
    so the mesh is a tool of management just as the quota is. The thesis warns, though, that the
    drift may only mean that small fish were once thrown back before anyone sampled them.
""")

# %% [markdown]
# ### 3. The assumed M
#
# Repeat the `mlvpa` advice with $M = 0.4$, which is the variant `high-m`. Which moves more, MSY or
# the quota?

# %% tags=["answer"]
high_m = fishstock.load_project("hake", "high-m").fit("mlvpa")
other = refpoints.calculate(high_m, no_risk, recruit=once).estimates["value"]
names = {"msy": "MSY", "ssb_msy": "B_MSY", "ssb_final": "B in 1984", "quota_01": "Quota"}
by_m = pd.DataFrame({"M = 0.3": value, "M = 0.4": other}).loc[list(names)].rename(names) / 1000
by_m["Change"] = by_m["M = 0.4"] / by_m["M = 0.3"] - 1
show(by_m.rename_axis(None), "Advice under two values of M, in thousand t.", {"Change": "+.0%"})

change = by_m["Change"]
assert change["MSY"] < 0 < change["Quota"] < -change["MSY"] < change["B in 1984"]
say(f"""
    MSY. A higher $M$ means that more fish were in the sea, so the biomass rises by
    {change["B in 1984"]:.0%}. But more of them die before they can be caught, and a smaller share
    may be taken. The two nearly cancel, and the quota changes by {change["Quota"]:.0%}. Here the
    choice of method matters far more than this change in $M$. Do not take the cancelling for a law:
    in the thesis's own fit the same change raises the quota from 70 to 85 thousand tonnes.
""")

# %% [markdown]
# ## Sources
#
# Bergh, M.O. (1986), *The value of catch statistics and records of guano harvests for managing
# certain South African fisheries*, PhD thesis, University of Cape Town, chapter 8. The data set's
# [README](../../datasets/hake/README.md) lists what is assumed, and
# [Validation](../../docs/validation.md) sets our figures beside the printed ones. The manual covers
# [comparing methods](../../docs/compare.md), [reference points](../../docs/refpoints.md) and
# [projections](../../docs/projections.md).
