# %% [markdown]
# # 2. Cohort analysis and tuning: O'Boyle's haddock
#
# **The catches cannot tell us the terminal $F$. Can the fleet's effort?**
#
# In 1981 O'Boyle simulated ten years of a haddock fishery, put the truth aside, and assessed the
# stock from its catches and effort as if it were real. We repeat his exercise, and open the
# envelope only when we have an answer.
#
# You need [tutorial 1](01_catch_equation.md) and straight-line regression. **The data are
# simulated.** The paper works in numbers alone, so the weights and maturity behind each biomass
# here are assumed.

# %%
import warnings
from dataclasses import replace

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from course import say, show

import fishstock
from fishstock import plots
from fishstock.diagnostics.simulate import simulate
from fishstock.vpa import cohort

# %% [markdown]
# ## The data
#
# A *project* is a stock's data together with the settings of each method. This one comes with the
# package. $M$ is 0.2.

# %%
project = fishstock.load_project("haddock-simulated")
stock = project.stock
catch = stock.catch_numbers
effort = stock.fleets["trawl"].effort
show(catch, "Catch at age, in thousands of fish.", ",.0f")

assert all(catch[age].idxmax() == 1980 + age for age in (4, 5))
assert catch[6][1986] > 5 * catch[6][1985]
say("""
    Cohorts run down and to the right. Follow the large catch of age 4 in 1984 to age 5 in 1985 and
    age 6 in 1986: a strong year class stays visible for years. The last row and the last column are
    where the cohorts leave the table, and each of those cells needs an $F$ from us.
""")

# %% [markdown]
# ## Three guesses
#
# We group those values of $F$ into three inputs.
#
# | Input | Setting | Is |
# | --- | --- | --- |
# | Terminal $F$ | `terminal_f` | The $F$ of fully selected fish in the last year |
# | Partial recruitment | `partial_recruitment` | The share of it that each age bears in that year |
# | Oldest-age $F$ | `oldest_f` | The $F$ at the last age, in each earlier year |
#
# Pope's equation, $N = N' e^M + C e^{M/2}$, then fills in every diagonal. Start with a rough
# pattern by age, and try three terminal values. We compare them by the *spawning biomass*, the
# mass of all the mature fish: numbers × weight × the share that is mature, summed over the ages.

# %%
rough = [0.0001, 0.01, 0.2, 0.7, 1, 1, 1, 1, 1, 1, 1, 1]
untuned = {
    f"Terminal F = {f}": cohort.fit(
        stock, cohort.Settings(terminal_f=f, partial_recruitment=rough, oldest_f=0.5)
    )
    for f in [0.15, 0.3, 0.6]
}
show(plots.trajectories(untuned), "Spawning biomass from three guesses at the terminal F.")

low, _, high = (run.timeseries["ssb"] for run in untuned.values())
assert low[1979] / high[1979] < 1.05
assert low[1988] > low[1984]
assert high[1988] < 0.6 * high[1984]
say(f"""
    The runs differ by {low[1979] / high[1979] - 1:.1%} in 1979 and by a factor of
    {low[1988] / high[1988]:.1f} in 1988. One says that the stock has grown since 1984, and another
    that it has fallen by {1 - high[1988] / high[1984]:.0%}. All three fit the catches exactly.
""")

# %% [markdown]
# ## Tuning
#
# More days at sea should kill more fish. If each unit of effort $E$ takes the same share of the
# stock, then
#
# $$
# F = q E,
# $$
#
# where $q$ is the *catchability*. The early years have converged, so their $F$ is nearly the same
# whatever we guess, and they show the relation. A good terminal $F$ is one that makes the recent
# years follow it too. Choosing it so is called *tuning*. Like O'Boyle, we use the mean $F$ at ages
# 5 to 7 and let the line have an intercept. $R^2$, the share of the variance of $F$ that the line
# explains, measures how well they follow it.

# %% tags=["fold"]
fig, panels = plt.subplots(1, 3, sharex=True, sharey=True, figsize=(8, 3))
r_squared, recent = [], []
for ax, (name, run) in zip(panels, untuned.items(), strict=True):
    f = run.timeseries["f"]
    r_squared.append(effort.corr(f) ** 2)
    ends = [effort.min(), effort.max()]
    line = np.poly1d(np.polyfit(effort, f, 1))
    recent.append((f - line(effort.to_numpy())).loc[1986:])
    ax.plot(ends, line(ends))
    ax.plot(effort.loc[:1985], f.loc[:1985], "o", color="black", label="1979-85")
    ax.plot(effort.loc[1986:], f.loc[1986:], "D", color="C1", label="1986-88")
    ax.set(title=f"{name}: R² = {r_squared[-1]:.2f}", xlabel="Effort", ylim=(0, 0.9))
panels[0].set_ylabel("Mean F at ages 5-7 (per year)")
panels[0].legend(loc="lower right")
show(fig, "F against effort under each guess. The recent years move most.")

assert np.argmax(r_squared) == 1
assert recent[0].max() < 0 < recent[2].min()
say("""
    With the low guess the recent years fall below the line, and with the high guess they lie above
    it. The middle guess gives the tightest relation.
""")

# %% [markdown]
# The other two inputs can be improved as well, from the converged part of the table. But each
# input changes the run from which the others are read, so the work goes round in a loop:
#
# 1. Get a first $F$ from how fast each cohort's catch per unit effort falls. This is Paloheimo's
#    form of the catch curve.
# 2. Take the partial recruitment from the mean pattern of $F$ in 1979-83.
# 3. Tie the oldest-age $F$ to the same year's $F$ at ages 5 to 7. The pattern suggests 0.6 of it.
# 4. Choose the terminal $F$ that maximises $R^2$.
# 5. Repeat 2 and 4.
#
# The project lists these steps, and the result keeps a record of them.

# %%
tuned = project.fit("cohort")
steps = tuned.tables["steps"].set_index("step")
show(steps[["procedure", "terminal_f"]], "Each step, and the terminal F after it.")

# %%
show(plots.vpa.tuning(tuned), "The last regression, and its R² at other values of the terminal F.")

terminal_f = tuned.estimates.loc["terminal_f", "value"]
profile = tuned.tables["tuning_profile"].set_index("terminal_f")["r_squared"]
near = profile.index[profile > profile.max() - 0.05]
assert tuned.converged
assert near.max() > 1.5 * near.min()
say(f"""
    Tuning brings the terminal $F$ from the catch curve's {steps.loc[3, "terminal_f"]:.2f} to
    {terminal_f:.2f}, with an $R^2$ of {profile.max():.2f}. The peak is broad, though. Of the values
    tried, all from {near.min():.2f} to {near.max():.2f} come within 0.05 of that $R^2$.
""")

# %% [markdown]
# ## Opening the envelope
#
# The true terminal $F$ was 0.3. O'Boyle tried values a tenth apart by hand and settled on exactly
# that, so his final table differs a little from ours. The true numbers are beside the project file.

# %%
true_numbers = pd.read_csv(project.path.parent / "true_numbers.csv", index_col="year")
true_numbers = true_numbers.rename(columns=int)
error = tuned.numbers / true_numbers - 1
show(error, "Error in the tuned numbers at age.", "+z.0%")

main = error.loc[:, 2:7].abs().max(axis=1)
assert main[1979] < 0.02 < main[1988] < 0.1
say(f"""
    At ages 2 to 7, which hold most of the fish that are caught, the worst error is {main[1979]:.1%}
    in 1979 and {main[1988]:.1%} in 1988. The large errors lie along the edges, in the cohorts that
    have had no time to converge. Age 1 in 1988 rests on a catch of {catch.loc[1988, 1]:.0f}
    thousand fish, rounded to the nearest thousand.
""")

# %% [markdown]
# Without an envelope, we can still see which cells to distrust. The result says how far each would
# move if $M$, or the $F$ in its cohort's last cell, were 1% larger.

# %%
show(
    plots.vpa.sensitivity(tuned),
    "The terminal F matters where little fishing lies ahead of a cohort. M matters where many "
    "years do.",
)

cells = tuned.tables["sensitivity"].set_index(["year", "age"])
assert cells.loc[(1988, 3), "to_terminal_f"] < -0.9 < -0.1 < cells.loc[(1979, 3), "to_terminal_f"]
assert cells.loc[(1979, 3), "to_natural_mortality"] > cells.loc[(1988, 3), "to_natural_mortality"]

# %% [markdown]
# ## Was it luck?
#
# Maximising $R^2$ is one reasonable rule among several. Here are four more, on the same data.
#
# - **Prediction** fits the line to the earlier years only, and puts the last year on it.
# - **Averaging** ignores the effort, and sets the last year's $F$ to the mean of the three before.
# - **[XSA](../../docs/xsa.md)** (extended survivors analysis) tunes each cohort separately, to its
#   catch per unit effort at each age, and pulls the answer towards the recent mean $F$.
# - **[ADAPT](../../docs/adapt.md)** fits the survivors to those catch rates by least squares.
#
# The first two are *variants*, which are named changes to the project's settings.

# %%
rules = {
    "Best R²": tuned,
    "Prediction": fishstock.load_project("haddock-simulated", "last-year-out").fit("cohort"),
    "Averaging": fishstock.load_project("haddock-simulated", "averaging").fit("cohort"),
    "XSA": project.fit("xsa"),
    "ADAPT": project.fit("adapt"),
}

# %% [markdown]
# fishstock warns like this whenever it leaves out a datum or makes an assumption about one. Having
# read the warnings we turn them off; each result keeps them in `notes`. The variant `truth` runs an
# exact VPA from the true inputs.

# %%
warnings.simplefilter("ignore", fishstock.DataWarning)
truth = fishstock.load_project("haddock-simulated", "truth").fit("vpa")
runs = {"Truth": truth, **rules}
show(plots.trajectories(runs, "f"), "Mean F at ages 5-7 by five rules, and the truth.")

# %%
last = pd.DataFrame({name: run.timeseries.loc[1988, ["f", "ssb"]] for name, run in runs.items()}).T
last["error"] = last["ssb"] / last.loc["Truth", "ssb"] - 1
show(last, "Mean F at ages 5-7, spawning biomass (t) and its error in 1988.", {"error": "+.0%"})

assert all(run.converged for run in runs.values())
assert last["error"].drop("Truth").abs().idxmin() == "Best R²"
assert last["error"].idxmin() == "Averaging"
assert (last["error"].drop("Truth") < 0).all()
assert all(
    rules[name]
    .refit(replace(stock, fleets={"trawl": fishstock.Fleet(effort=effort.replace(152, 120))}))
    .timeseries.loc[1988, "ssb"]
    > last.loc[name, "ssb"]
    for name in ("Prediction", "XSA", "ADAPT")
)
say(f"""
    Averaging is the worst, with a biomass {-last.loc["Averaging", "error"]:.0%} too low. It assumes
    that fishing has not changed, when in truth $F$ was falling fast. The other rules are all too
    low as well, partly because they share one piece of bad luck: the effort recorded for 1988 is
    {effort[1988] * 0.0025 / 0.3 - 1:.0%} more than the true $F$ called for.
""")

# %% [markdown]
# One data set cannot rank the rules. O'Boyle gave catchability a coefficient of variation (CV, the
# standard deviation over the mean) of 25%, and drew it once. We can draw it again and again, and
# repeat his whole procedure each time.

# %%
test = simulate(
    stock,
    project.settings("simulate").changed({"methods": ["cohort"], "replicates": 40}),
    method_settings={"cohort": project.settings("cohort")},
)
estimates = test.fits.query("quantity == 'ssb' and converged")
ratios = estimates.assign(ratio=estimates["estimate"] / estimates["truth"]).pivot(
    index="year", columns="replicate", values="ratio"
)

# %% tags=["fold"]
fig, ax = plt.subplots()
ax.plot(ratios.index.astype(int), ratios, color="C0", linestyle="-", linewidth=0.8, alpha=0.5)
own = tuned.timeseries["ssb"] / truth.timeseries["ssb"]
ax.plot(own, color="black", linestyle="-", linewidth=2.4, label="O'Boyle's effort")
ax.set(xlabel="Year", ylabel="Estimated / true spawning biomass", ylim=(0, None))
ax.legend()
show(fig, "The same catches and procedure, with new errors in the effort for each thin line.")

misses = (ratios.loc[1988] - 1).abs()
closer = (misses < abs(own[1988] - 1)).sum()
assert closer < len(misses) / 3
say(f"""
    In {len(misses)} repeats, the biomass of 1988 runs from {ratios.loc[1988].min():.2f} to
    {ratios.loc[1988].max():.2f} times the truth, and the median miss is {misses.median():.0%}. Only
    {closer} of them came closer than the {abs(own[1988] - 1):.0%} that we got from O'Boyle's data.
    So yes, it was partly luck.
""")

# %% [markdown]
# ## What to conclude
#
# - Tuning replaces a guess at the terminal $F$ with an assumption, that catchability is constant.
# - It uses the converged past to calibrate the present, and is only as precise as the last few
#   years of effort.
# - Reasonable rules agree about the past and differ about the present. Their agreement about the
#   past is built in, and is no evidence that any of them is right.
# - Cohort analysis gives no standard error. [Tutorial 3](03_anchovy.md) turns it into a statistical
#   model that does.
#
# ## Exercises
#
# `replace(stock, ...)` makes a changed copy of a stock, and `tuned.refit(copy)` repeats every step
# on it.
#
# ### 1. Perfect effort
#
# Is the error the fault of the method or of the data? Tune to an effort without error: the true $F$
# at age 5, divided by the true catchability of 0.0025.


# %% tags=["answer"]
def tuned_to(new_effort):
    return tuned.refit(replace(stock, fleets={"trawl": fishstock.Fleet(effort=new_effort)}))


perfect_effort = truth.fishing_mortality[5] / 0.0025
perfect = tuned_to(perfect_effort)

found = perfect.estimates.loc["terminal_f", "value"]
assert abs(found - 0.3) < 0.01
say(f"The terminal $F$ is {found:.3f}, against a true 0.3. The fault was in the data.")

# %% [markdown]
# ### 2. Better boats
#
# Fleets improve. Suppose that catchability rose by 5% a year, so that the same $F$ took less and
# less recorded effort. Tune to that effort, with no other error. Does $R^2$ warn you?

# %% tags=["answer"]
creep = tuned_to(perfect_effort / 1.05 ** (perfect_effort.index - 1979))

excess = creep.timeseries.loc[1988, "ssb"] / truth.timeseries.loc[1988, "ssb"] - 1
line = creep.tables["tuning"]
fit = line["series"].corr(line["estimate"]) ** 2
assert excess > 0.2
assert fit > profile.max()
say(f"""
    The terminal $F$ falls to {creep.estimates.loc["terminal_f", "value"]:.2f} and the biomass of
    1988 is {excess:.0%} too high. $R^2$ is {fit:.2f}, better than with O'Boyle's own effort, so it
    gives no warning. The error is in the dangerous direction: a fleet that is getting better looks
    like a stock that is getting larger. [Tutorial 6](06_cpue.md) takes this up.
""")

# %% [markdown]
# ### 3. Can tuning find M?
#
# Repeat the assessment with $M$ of 0.1, 0.2 and 0.3. Compare the recruits of 1981 and $R^2$.

# %% tags=["answer"]
rows = {}
for m in [0.1, 0.2, 0.3]:
    run = tuned.refit(replace(stock, natural_mortality=m))
    line = run.tables["tuning"]
    rows[f"M = {m}"] = {
        "Recruits in 1981 (thousands)": run.numbers.loc[1981, 1],
        "R²": line["series"].corr(line["estimate"]) ** 2,
    }
by_m = pd.DataFrame(rows).T
show(by_m, "The tuned assessment under three values of M.")

recruits = by_m["Recruits in 1981 (thousands)"]
assert np.ptp(by_m["R²"]) < 0.05
assert by_m["R²"].idxmax() != "M = 0.2"
assert recruits.max() > 2 * recruits.min()
say(f"""
    No. The recruits change by a factor of {recruits.max() / recruits.min():.1f} and $R^2$ by only
    {np.ptp(by_m["R²"]):.2f}, and the best $R^2$ is not at the true $M$ of 0.2. Effort shows how $F$
    changed from year to year, and says little about how many fish died unseen.
""")

# %% [markdown]
# ## Sources
#
# O'Boyle, R.N. (1981), *The generation of input parameters for sequential population analysis*,
# CAFSAC Research Document 81/78, section 4. The data set's
# [README](../../datasets/haddock-simulated/README.md) gives the truth and the errata, and
# [Validation](../../docs/validation.md) sets our results beside the paper's tables.
