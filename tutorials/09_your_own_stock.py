# %% [markdown]
# # 9. Your own stock
#
# **A colleague has sent a spreadsheet, and the meeting wants a catch limit. What do I do?**
#
# The data sets so far came ready to use. This tutorial starts from files as they really arrive, and
# goes through checking, assessment and reference points to a table of catch options. Then it adds
# two things that the library does not have: a selectivity curve and a harvest rule of our own.
#
# You need VPA from [tutorial 2](02_cohort_analysis.md), MSY from [tutorial 5](05_hake.md) and
# harvest rules from [tutorial 8](08_harvest_rule.md). **The stock is simulated**, by
# [made_up_stock.py](../made_up_stock.py), so that we can mark our own work. Your own stock will not
# come with a `truth`.

# %%
import subprocess
import sys
import tempfile
import warnings
from dataclasses import replace
from pathlib import Path

import made_up_stock
import matplotlib.pyplot as plt
import numpy as np
import openpyxl
import pandas as pd
from course import say, show

import fishstock
from fishstock import plots
from fishstock.advice import mse, projection, refpoints, rules
from fishstock.diagnostics import diagnosis
from fishstock.vpa import mlvpa, xsa

scratch = tempfile.TemporaryDirectory()
folder = Path(scratch.name)
simulation = made_up_stock.simulate()
made_up_stock.write_workbook(simulation, folder / "stock.xlsx")
truth = simulation.truth


def terminal(command):
    """Type a command in that folder, and print what it says."""
    words = [sys.executable, "-X", "utf8", "-m", *command.split()]
    done = subprocess.run(words, cwd=folder, capture_output=True, encoding="utf-8")
    print(done.stderr + done.stdout)
    return done


# %% [markdown]
# ## From a spreadsheet
#
# Here is the top left corner of each sheet.

# %% tags=["fold"]
for sheet in openpyxl.load_workbook(folder / "stock.xlsx"):
    print(f"[{sheet.title}]")
    width = 26 if sheet.title == "Settings" else 10
    for row in sheet.iter_rows(max_row=min(4, sheet.max_row), max_col=5, values_only=True):
        print("   ", *(str(cell).ljust(width) for cell in row if cell is not None))

# %% [markdown]
# It was laid out for people. There are titles, blank rows and totals, the survey has its years
# across the top, and a dash marks a year without one. None of that needs tidying. Two things do
# matter: each sheet has [a name that says what it holds](../../docs/workbook.md), and a sheet of
# settings gives what the tables cannot. Here that is the ages over which to average $F$, and the
# part of the year in which the survey is made.
#
# Always begin with `check`, and read all that it says.

# %%
checked = terminal("fishstock check stock.xlsx")

assert checked.returncode == 0

# %% [markdown]
# It lists whatever it passed over, and the gap in the survey is a gap and not a zero. It also
# multiplies each year's numbers by their weights and compares this *sum of products* with the
# landings. Exercise 1 shows what that is for. In Python:

# %%
project = fishstock.load_project(folder / "stock.xlsx")
stock = project.stock
print(stock)

assert np.array_equal(stock.catch_numbers, simulation.catch)
assert stock.age_indices["survey"].values.reindex([2020]).isna().all(axis=None)

# %% [markdown]
# ## From Lowestoft files
#
# Many working groups keep a stock as *Lowestoft files*: one text file for each table, and an index
# file that lists them. We make a set from the workbook, so as to have one to read.

# %%
converted = terminal("fishstock convert stock.xlsx lowestoft --to lowestoft")
print(*(folder / "lowestoft" / "canum.txt").read_text().splitlines()[:7], sep="\n")

from_files = fishstock.load_project(folder / "lowestoft").stock

assert converted.returncode == 0
assert from_files == stock
say("""
    That is the top of the catch at age: a title, a code for the kind of table, the years, the ages,
    a code for the layout, and then a row for each year. The folder gives exactly the same stock as
    the workbook, and any command takes either. The format itself cannot state units, the plus group
    or the ages of the mean $F$, so with someone else's files
    [check those three](../../docs/lowestoft.md#reading).
""")

# %% [markdown]
# ## The assessment
#
# Cohort analysis needs the survivors of each cohort at the end of the last year. *Extended
# survivors analysis* (XSA) gets them from a survey $U$ of numbers at age, by repeating three steps
# until nothing changes:
#
# 1. From the present guess of the survivors, work back to all the $N_{y,a}$.
# 2. Estimate the survey's catchability at each age: $\ln q_a$ is the mean of
#    $\ln(U_{y,a} / N_{y,a})$, once $U$ has been moved back to the start of the year.
# 3. Each time that the survey met a cohort then gives an estimate of its survivors. Take their
#    weighted geometric mean as the new guess:
#
# $$
# \ln P = \frac{\sum_a w_a \left( \ln(U_a / q_a) - Z_a^{\text{cum}} \right)}{\sum_a w_a},
# \qquad w_a = \frac{1}{\sigma_a^2 e^{F_a^{\text{cum}}}}.
# $$
#
# Here $P$ is the number of survivors, "cum" is the mortality from age $a$ to the end, and
# $\sigma_a$ is the survey's scatter at that age. XSA also gives old years less weight, and adds one
# more estimate to the mean: the survivors that there would be if $F$ were like that of the years,
# or the ages, before. This is *shrinkage*. It steadies the answer, but it assumes that nothing has
# changed.

# %%
first_try = xsa.fit(stock)
print(first_try)

assert first_try.check("pope_range").status == "warn"
assert (np.diff(first_try.timeseries["f"].loc[[2018, 2021, 2024]]) < 0).all()
say(f"""
    The warning is easily met, with the exact catch equation. Two other defaults deserve more
    thought, though no check has complained of them.

    - Even with shrinkage, $F$ has fallen from the {first_try.timeseries["f"][2018]:.2f} of 2018, so
      things *have* changed. A larger `shrink_se` gives the survey more of the say.
    - The oldest age's $F$ is pulled towards the mean of the five ages below it. Suppose that the
      fishers tell us that old fish move to rough ground, and are harder to catch. Then the two ages
      below it are a better guide. We shall test their story later.
""")

# %%
fit = xsa.fit(stock, xsa.Settings(catch_equation="baranov", shrink_se=1.5, shrink_ages=2))
retrospective = diagnosis.retrospective(fit)
show(plots.vpa.age_index_residuals(fit), "The survey's residuals, by year and age.")

positive = fit.tables["age_index_fits"].eval("up = residual > 0").groupby("year")["up"].mean()
lopsided = positive.index[(positive - 0.5).abs() > 0.3]

assert 0 < len(lopsided) < len(positive) / 3
assert diagnosis.retrospective(first_try).status == "pass"
assert fit.status == retrospective.status == diagnosis.runs_test(fit).status == "pass"
say(rf"""
    Look for a column of one sign, which is a year when the whole survey read high or low, and for a
    drift from one sign to the other, which is changing catchability. In
    {", ".join(map(str, lopsided))} nearly every age has the same sign. The simulation has no such
    effect, so that is how much pattern chance alone can make. The fit passes its checks, and Mohn's
    $\rho$ for spawning biomass is {retrospective.statistics["rho"]["ssb"]:+.2f}. With real data we
    would stop there. Here we can look at the answer.
""")

# %% tags=["fold"]
fig, panels = plt.subplots(1, 2)
titles = {"ssb": "Spawning biomass (t)", "f": "Mean F at ages 3-6"}
for ax, (name, title) in zip(panels, titles.items(), strict=True):
    ax.plot(truth[name], "k-", label="Truth")
    ax.plot(first_try.timeseries[name], "C1--", label="XSA, defaults")
    ax.plot(fit.timeseries[name], "C0-.", label="XSA, our settings")
    ax.set(title=title, xlabel="Year", ylim=(0, None))
panels[0].legend()
show(fig, "Two runs of XSA beside the truth.")

before, after = (each.timeseries[["ssb", "f"]] / truth - 1 for each in (first_try, fit))

assert after["ssb"].abs().mean() < before["ssb"].abs().mean()
assert before["f"][2024] > 0.1 > abs(after["f"][2024])
assert before["ssb"][1995] < -0.15
say(f"""
    With the defaults, $F$ in 2024 is {before["f"][2024]:.0%} too high, and the early biomass is up
    to {-before["ssb"].min():.0%} too low, although that run passes the retrospective test too. With
    our settings the last $F$ is out by {after["f"][2024]:+.0%} and the last biomass by
    {after["ssb"][2024]:+.0%}. We knew the true $M$ and every tonne of the catch, so expect to do
    worse with a real stock.
""")

# %% [markdown]
# ## Reference points
#
# `refpoints` fits a stock-recruit curve to the assessment, and finds the $F$ that gives the largest
# catch in the long run.

# %%
points = refpoints.calculate(fit)
show(plots.advice.recruit_curves(points.recruit), "Recruits against spawners, with fitted curves.")
show(plots.advice.equilibria(points), "What each constant F would give in the long run.")

reference = points.estimates
f_msy, f_now = reference["value"]["f_msy"], fit.timeseries["f"][2024]

assert f_now > reference["upper"]["f_msy"]
assert reference["upper"]["ssb_over_ssb_msy_final"] < 1
assert points.check("unfished_biomass").status == "warn"
say(f"""
    $F$ at MSY is {f_msy:.2f} ({reference["lower"]["f_msy"]:.2f} to
    {reference["upper"]["f_msy"]:.2f}), and the last year's $F$ was {f_now:.2f}. Spawning biomass is
    {reference["value"]["ssb_over_ssb_msy_final"]:.0%} of that at MSY. So the stock is depleted, and
    is still fished too hard. Two cautions belong in the report. The interval takes the assessment
    as exact. And a check warns that $K$ is
    {reference["value"]["k"] / fit.timeseries["ssb"].max():.1f} times any biomass in the data, so
    all that is measured against it is an extrapolation.
""")

# %% [markdown]
# We can mark this too. `refpoints` also takes a plain table by age and a given curve, so we hand it
# the true ones.

# %%
true_life = pd.DataFrame(
    {
        "selectivity": made_up_stock.SELECTIVITY / made_up_stock.SELECTIVITY[2:6].mean(),
        "natural_mortality": made_up_stock.M,
        "maturity": made_up_stock.MATURITY,
        "stock_weight": made_up_stock.WEIGHT,
        "catch_weight": made_up_stock.WEIGHT,
    },
    made_up_stock.AGES,
)
true_curve = {"name": "beverton-holt", "alpha": made_up_stock.ALPHA, "beta": made_up_stock.BETA}
given = refpoints.Settings.parse({"curve": true_curve, "plus_group": True, "risk": {"runs": 0}})
names = {"f_msy": "F at MSY", "msy": "MSY (t)", "ssb_msy": "Biomass at MSY (t)", "k": "K (t)"}
marked = reference.loc[list(names), ["value", "lower", "upper"]].assign(
    truth=refpoints.calculate(true_life, given).estimates["value"]
)
show(
    marked.rename(names).rename_axis(None).T,
    "Our reference points, their 95% intervals and the truth.",
)

assert marked["truth"].between(marked["lower"], marked["upper"]).all()
say(f"""
    Each interval holds the truth, and no estimate is out by more than
    {(marked["value"] / marked["truth"] - 1).abs().max():.0%}. We had the luck to fit the right form
    of curve. Exercise 3 tries the wrong ones.
""")

# %% [markdown]
# ## Catch advice
#
# The data end in 2024, we are working in 2025, and the limit is for 2026. So the forecast has to
# bridge an *interim year*, in which we assume that fishing stays at its mean of the last three.

# %%
forecast = projection.project(fit)
warnings.filterwarnings("ignore", "base: Future recruits")  # once is enough
options = forecast.options.set_index("basis")
show(forecast.option_table("base"), "Catch options. SSB is the spawning biomass.")

advised, interim = options.loc["F at MSY"], options.loc["Interim year"]

assert np.isclose(advised["f"], f_msy, rtol=1e-3)
assert advised["catch"] < interim["catch"]
assert advised["ssb_change"] > options["ssb_change"]["Catch unchanged"]
assert interim["f"] > f_now
say(f"""
    Fishing at the $F$ of MSY means a catch of {advised["catch"]:,.0f} t in 2026, and lets the
    spawning biomass grow by {advised["ssb_change"]:.0%}. That is far below the MSY of
    {reference["value"]["msy"]:,.0f} t, which is what the same $F$ would give from a rebuilt stock.
    The table has no uncertainty in it, and its interim $F$ of {interim["f"]:.2f} is on the high
    side when $F$ has been falling. If the limit for 2025 is known, give it as
    [`decided`](../../docs/projections.md#settings).
""")

# %% [markdown]
# The command line does the same in three steps. The first saves the fit, the other two read it, and
# each writes a `report.html`. Add `--bootstrap 200` to the first, and the other two carry the
# assessment's own error into their intervals.
#
# ```sh
# fishstock xsa stock.xlsx --exact --shrink-se 1.5 --shrink-ages 2 --out assessment
# fishstock refpoints assessment --out points
# fishstock project assessment --out options
# ```
#
# ## Your own selectivity curve
#
# Does the fleet really catch old fish less well? The maximum-likelihood VPA of
# [tutorial 3](03_anchovy.md) can test that, since it fits a curve of selectivity at age. Its usual
# curve is logistic, and can only rise. We want one that rises to a peak at age $p$ and then falls
# to a floor $c$:
#
# $$
# S(a) = e^{-(a - p)^2 / 2 l^2} \text{ below the peak}, \qquad
# S(a) = c + (1 - c) e^{-(a - p)^2 / 2 r^2} \text{ above it}.
# $$
#
# A curve is a plain function of age. Its other arguments become parameters, and their defaults are
# where the search starts. Use `np.where` in place of `if`, so that the library can
# [differentiate it](../../docs/selectivity.md).


# %%
def hump(age, peak=4.0, left=1.0, right=1.0, floor=0.7):
    rising = np.exp(-0.5 * ((age - peak) / left) ** 2)
    falling = floor + (1 - floor) * np.exp(-0.5 * ((age - peak) / right) ** 2)
    return np.where(age < peak, rising, falling)


curves = {
    name: mlvpa.fit(stock, mlvpa.Settings(sample_size=1000, selectivity={"curve": curve}))
    for name, curve in {"Logistic": "logistic", "Our hump": hump}.items()
}

# %% tags=["fold"]
fig, (left, right) = plt.subplots(1, 2)
left.plot(stock.ages, made_up_stock.SELECTIVITY, "ko", label="Truth")
for name, result in curves.items():
    left.plot("at", "selectivity", data=result.tables["selectivity"], label=name)
    residuals = result.tables["composition_fits"].groupby("bin", sort=False)["standardised"].mean()
    right.plot(stock.ages, residuals, marker="o")
right.axhline(0, color="grey", lw=0.8)
left.set(title="Selectivity", xlabel="Age", ylim=(0, None))
right.set(title="Mean residual of the catch at age", xlabel="Age")
left.legend()
show(fig, "Two selectivity curves, and the pattern that each leaves in the residuals.")

logistic, ours = curves.values()
errors = {name: (r.timeseries["ssb"] / truth["ssb"] - 1).dropna() for name, r in curves.items()}

assert ours.status == "pass"
assert logistic.objective - ours.objective > 20
assert ours.estimates["upper"]["selectivity.floor"] < 0.7
assert 0 < errors["Our hump"].mean() < -errors["Logistic"].mean()
assert ours.estimates["value"]["selectivity.floor"] < made_up_stock.SELECTIVITY[-1]
say(f"""
    Two more parameters lower the objective by {logistic.objective - ours.objective:.0f}, where
    chance would give about 1, and the wave in the residuals all but goes. The fishers were right.
    The logistic curve cannot allow for old fish that escape, and on average it puts the biomass
    {-errors["Logistic"].mean():.0%} too low. Our floor of
    {ours.estimates["value"]["selectivity.floor"]:.2f} is a little under the true
    {made_up_stock.SELECTIVITY[-1]}, so we err the other way, by {errors["Our hump"].mean():.0%}.

    Be careful with such a finding in real data. A dome says that there are old fish which no one
    catches, and a higher $M$ at those ages would look much the same.
""")

# %% [markdown]
# ## Your own harvest rule
#
# Suppose that the stock cannot be assessed every year. We would like a limit that follows the
# survey's biomass $I$, so that the fleet takes a steady share of the stock:
#
# $$
# \text{limit} = m \times \frac{\text{catch of 2022-2024}}{I \text{ of 2022-2024}}
# \times \text{latest } I.
# $$
#
# The latest $I$ is a mean of two years. With $m = 1$ the share stays as it was, so we begin from
# $m = 0.6$, about the ratio of $F$ at MSY to recent $F$. The limit may change by at most 20% a
# year.
#
# A rule is a function of what is `known` in one year. It is called once for all the runs, so its
# values are arrays with a row for each run.


# %%
def steady_share(known, multiplier=0.6):
    caught = known.catch(years=known.year - 2022)[:, :3].mean(axis=1)  # in 2022-2024
    then = known.index_between("survey", 2022, 2024).mean(axis=1)
    now = known.index("survey", years=2).mean(axis=1)
    wanted = multiplier * caught * now / then
    known.show("Survey now over then", now / then)
    known.show("Limit before the cap on change", wanted)
    return np.clip(wanted, 0.8 * known.limit, 1.2 * known.limit)


future = mse.Settings(years=20, observations={"survey": {"delay": 1}})
candidates = {
    "Share as it was": rules.Custom(function=steady_share, parameters={"multiplier": 1}),
    "Smaller share": steady_share,
}
evaluation = mse.evaluate(fit, future, rules=candidates)
show(
    plots.futures.fan_chart(evaluation, "depletion"),
    "Spawning biomass under our rule. The level dashed line is a fifth of K.",
)
show(plots.futures.fan_chart(evaluation, f"catch.{evaluation.fleet}"), "The catch under our rule.")

score = evaluation.statistics["value"].unstack()
kept, cut = (score.loc[name] for name in candidates)
catches = evaluation.quantiles.query("series.str.startswith('catch')")
catches = catches.pivot(index="year", columns="rule", values="median")
ahead = catches.index[catches["Smaller share"] > catches["Share as it was"]]

assert abs(f_msy / interim["f"] - 0.6) < 0.05
assert cut["final_depletion"] > 1.5 * kept["final_depletion"]
assert list(ahead) == list(range(ahead[0], catches.index[-1] + 1))
say(f"""
    The smaller share brings the stock to {cut["final_depletion"]:.0%} of $K$ in twenty years,
    against {kept["final_depletion"]:.0%}. It costs catch at first, but from {ahead[0]} its median
    catch is the larger: a smaller share of a larger stock. This is one operating model, taken as
    exact. Before proposing the rule, give it the reference set and the trials of tutorial 8.
""")

# %% [markdown]
# The function that was tested also gives the advice, and `known.show` prints its working.

# %%
advice = mse.advise(fit, future, rule=steady_share)
show(advice.steps.set_index("step")["value"], "Our rule, applied to the data.", ",.5g")

assert np.isclose(advice.limits[evaluation.fleet], 0.8 * simulation.landings[2024], rtol=0.05)
say(f"""
    The cap on change holds the first cut to 20%. This limit is for {advice.year}, a year sooner
    than the table of options, because the rule need not wait for the catch to be aged. To use it
    from the command line, put the function in a file and name it with
    [`--rule-file`](../../docs/rules.md#your-own-rule).
""")

# %% [markdown]
# ## What to conclude
#
# - Leave the data in the form that their owner keeps, and read what `check` says about them.
# - Default settings are assumptions. Heed the warnings, and say why you changed what you changed.
# - Advice is a chain from assessment to reference points to forecast, and each link takes the one
#   before as true. Report what each assumed.
# - A curve or a rule of your own is a few lines of numpy. Try it first on a simulated stock, where
#   you can tell whether it works.
#
# ## Exercises
#
# ### 1. Two slips of the finger
#
# In a copy of the workbook, type a letter O for a zero in one cell of the catch. In another copy,
# give that cell one digit too many. Which mistake is more dangerous?


# %% tags=["answer"]
def mistyped(value):
    book = openpyxl.load_workbook(folder / "stock.xlsx")
    book["Catch at age"]["E30"] = value  # age 4 in 2021
    book.save(folder / "slip.xlsx")
    return terminal("fishstock check slip.xlsx")


letter = mistyped("6O6")
digit = mistyped(6060)
misled = fit.refit(fishstock.load_project(folder / "slip.xlsx").stock)
shift = (misled.timeseries["ssb"] / fit.timeseries["ssb"] - 1).dropna()

assert stock.catch_numbers.loc[2021, 4] == 606
assert letter.returncode == 2
assert "E30" in letter.stderr
assert digit.returncode == 0
assert "5% in 2021" in digit.stdout
assert "cells sum to" in digit.stdout
assert shift.max() > 0.5
say(f"""
    The letter is refused, with its cell, and can do no harm. The extra digit is a perfectly good
    number. Only the comparisons with the totals and the landings give it away, and if you pass over
    those notes, XSA puts the biomass of {shift.idxmax()} too high by {shift.max():.0%}. The fish
    that were never caught must have been alive in every earlier year of their cohort.
""")

# %% [markdown]
# ### 2. Was it luck?
#
# Our XSA settings beat the defaults on one simulated data set. Try both on twenty. What does
# shrinkage cost, and what does it buy?

# %% tags=["answer"]
rows = []
for seed in range(2, 22):
    other = made_up_stock.simulate(seed)
    survey = replace(stock.age_indices["survey"], values=other.survey)
    sample = replace(stock, catch_numbers=other.catch, age_indices={"survey": survey}, fleets={})
    with warnings.catch_warnings(action="ignore", category=fishstock.DataWarning):
        both = {"Defaults": first_try.refit(sample), "Our settings": fit.refit(sample)}
    assert all(result.converged for result in both.values())
    rows.append({name: r.timeseries["f"][2024] / truth["f"][2024] - 1 for name, r in both.items()})
summary = pd.DataFrame(rows).agg(["mean", "std"])
show(summary, "The error in the last year's F, over twenty simulations.", "z.0%")

assert summary["Defaults"]["std"] > summary["Our settings"]["std"]
assert summary["Defaults"]["mean"] > 2 * abs(summary["Our settings"]["mean"])
say(f"""
    It was not luck. The defaults overstate $F$ by {summary["Defaults"]["mean"]:.0%} on average,
    because they pull it towards its higher past, and pull the oldest age's towards ages that are
    fished harder. Here they buy nothing in return: the scatter is {summary["Defaults"]["std"]:.0%}
    against {summary["Our settings"]["std"]:.0%}. With a poorer survey and a steady fishery, the
    bargain would be better. With a rising $F$, shrinkage would hide the rise.
""")

# %% [markdown]
# ### 3. Which reference points travel?
#
# Recalculate the reference points with a Ricker curve and with a hockey stick. Which of $F_{0.1}$,
# $F$ at MSY and the biomass at MSY depend on that choice?

# %% tags=["answer"]
by_curve = pd.DataFrame(
    {
        curve: refpoints.calculate(
            fit, recruit=fishstock.recruitment.Settings(curve=curve)
        ).estimates["value"][["f_01", "f_msy", "ssb_msy"]]
        for curve in ["beverton-holt", "ricker", "hockey-stick"]
    }
).T
by_curve.columns = ["F0.1", "F at MSY", "Biomass at MSY (t)"]
show(by_curve, "Reference points under three stock-recruit curves.")

spread = (by_curve.max() / by_curve.min()).set_axis(["f_01", "f_msy", "ssb_msy"])

assert np.isclose(spread["f_01"], 1)
assert min(spread["ssb_msy"], spread["f_msy"]) > 1.3
say(f"""
    $F_{{0.1}}$ is calculated per recruit, so the curve cannot touch it. $F$ at MSY varies by a
    factor of {spread["f_msy"]:.1f}, and the biomass at MSY by {spread["ssb_msy"]:.1f}. The curves
    agree at low biomass, where most of the points are. They part where the points are few, and that
    is where a rebuilt stock would be. This is why advice often rests on a per-recruit $F$ in place
    of an estimated one.
""")

# %% [markdown]
# ## Where next
#
# The first of these writes an empty workbook for you to fill in. The second shows that a lone table
# of catch at age is enough for a first look.
#
# ```sh
# fishstock init template mine.xlsx --years 2000-2024 --ages 1-8
# fishstock cohort catch.csv --natural-mortality 0.2 --terminal-f 0.5
# ```
#
# The manual has pages on
# [tables](../../docs/tables.md), [workbooks](../../docs/workbook.md), [Lowestoft
# files](../../docs/lowestoft.md), [XSA](../../docs/xsa.md), [reference
# points](../../docs/refpoints.md), [projections](../../docs/projections.md), [selectivity
# curves](../../docs/selectivity.md) and [harvest rules](../../docs/rules.md).
