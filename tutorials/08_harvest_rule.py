# %% [markdown]
# # 8. From assessment to harvest rule
#
# **We do not know which model is true. How should next year's catch limit be set?**
#
# [Tutorial 7](07_horse_mackerel.md) ended with several horse mackerel stocks that fit the data
# about equally well. We could argue over them every year. Or we could agree once on a *harvest
# rule*, a formula from new data to a catch limit, and show beforehand that it does tolerably in all
# of them. Showing that by simulation is *management strategy evaluation* (MSE).
#
# We follow Furman (2014), who designed such a rule for the midwater trawl's total allowable catch
# (TAC). The data up to 2012 are real. Everything after them is simulated.

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from course import say, show

import fishstock
from fishstock import plots
from fishstock.advice import mse, rules

# %% [markdown]
# ## Four possible worlds
#
# An *operating model* is a fitted stock that we treat as the truth in a simulation. The *reference
# set* is a handful of them that span the main doubts. Ours has the four combinations of low and
# high survey catchability $q$ and steepness $h$, fitted with the CPUE as it was revised in 2014.

# %%
study = fishstock.load_study("horse-mackerel-2014")
models, settings = study.fits, study.settings

# %% tags=["fold"]
columns = {
    "index.autumn.catchability": "q",
    "steepness": "h",
    "depletion_final": "2013 biomass over K",
    "msy": "MSY (t)",
}
worlds = (
    pd.DataFrame({name: fit.estimates["value"][list(columns)] for name, fit in models.items()})
    .T.rename(columns=columns)
    .rename_axis(columns=None)
)
worlds["Objective"] = [fit.objective for fit in models.values()]
show(
    worlds,
    "The reference set.",
    {"q": ".1f", "h": ".1f", "2013 biomass over K": ".0%", "Objective": ".1f"},
)

assert all(fit.converged for fit in models.values())
assert np.ptp(worlds["Objective"]) < 2.5
assert worlds["MSY (t)"].idxmin() == worlds["2013 biomass over K"].idxmin() == "model-1"
assert [fit.check("harvest_limit").status for fit in models.values()] == ["warn", "pass"] * 2
say(f"""
    The objectives are within {np.ptp(worlds["Objective"]):.1f} of each other, while MSY differs by
    a factor of {worlds["MSY (t)"].max() / worlds["MSY (t)"].min():.1f}. Model 1 is the pessimistic
    one: small and unproductive. In Models 1 and 3, $K$ rests on the wall that we met in tutorial 7.
""")

# %% [markdown]
# ## The loop
#
# Each model is carried through 2013-2022, a thousand times over. The limits for 2013 and 2014 are
# taken as already set, and the rule takes over in 2015. In every year of every run:
#
# 1. The rule sets the TAC, from only those data that would have arrived by then.
# 2. The trawler takes all of its TAC, and the other two fleets take their bycatch.
# 3. The stock grows a year older, and gains a year class of random strength.
# 4. The survey and the CPUE measure it, with errors as large as those of the past.
#
# Good and bad year classes come in spells, so each recruitment residual remembers the last:
#
# $$
# \zeta_{y+1} = \rho \zeta_y + \sqrt{1 - \rho^2} \varepsilon_y,
# \qquad \varepsilon_y \sim N(0, \sigma_R^2), \quad \rho = 0.47, \quad \sigma_R = 0.5.
# $$
#
# Every rule meets the same random numbers, so that none wins by luck. We score them on three things
# that pull against each other:
#
# - **Safety.** In Model 1, find the level of $B / K$ that 95% of the runs stay above in each year,
#   and take the worst year's. The figures label this *low B/K*. The code follows Furman in calling
#   it `risk`, so take care: **higher is safer**. His target is 5.6%, a level that had been accepted
#   in an earlier assessment. It is very low: 20% is a more usual limit.
# - **Catch.** The mean yearly catch.
# - **Stability.** The average annual variation (AAV): the mean of $|C_y - C_{y-1}| / C_{y-1}$.
#
# Catch and AAV are medians over the runs, averaged over the four models. So is the final $B / K$.
# The *range* is the extra catch that a rule takes in Model 4 over Model 1.
#
# ## First try: a fixed catch
#
# The simplest rule ignores the data. Try the TAC of 2014, and then 60,000 t, which is a little
# under the MSY of tutorial 7's base case.

# %%
fixed = {
    "38,115 t": rules.ConstantCatch(catch=38_115),
    "60,000 t": rules.ConstantCatch(catch=60_000),
}
blind = mse.evaluate(models, settings, rules=fixed)
show(plots.futures.fan_chart(blind, model="model-1"), "Two fixed catches, if Model 1 is true.")

outcome = blind.by_model

assert outcome["final_depletion"]["60,000 t", "model-4"] > 0.5
assert outcome["risk"]["60,000 t", "model-1"] < settings.target_risk / 2
say(f"""
    If Model 4 is true, 60,000 t leaves a median of
    {outcome["final_depletion"]["60,000 t", "model-4"]:.0%} of $K$, and all is well. If Model 1 is
    true it leaves {outcome["final_depletion"]["60,000 t", "model-1"]:.0%}, and in
    {outcome["shortfall_chance"]["60,000 t", "model-1"]:.0%} of the runs there comes a year when
    some fleet cannot find its catch at all. A fixed catch takes a growing share of a shrinking
    stock. To be safe it must be set for the worst world and the worst luck, and so it wastes all
    the others.
""")

# %% [markdown]
# ## A rule with feedback
#
# Furman's rule needs no assessment. It takes the mean of each index over its last three years, and
# divides by that index's mean over 2003-2009. It then combines the two ratios, with more weight on
# the more precise:
#
# $$
# I_y = 0.85 I_y^{\text{CPUE}} + 0.15 I_y^{\text{survey}},
# \qquad \text{TAC}(y + 1) = g(I_y) \times \text{TAC}(y).
# $$
#
# The factor $g$ is a ramp, from a cut of 15% to a rise of 10%.

# %%
ramp = rules.IndexRamp(
    indices=["cpue", "autumn"],
    weights={"cpue": 0.85, "autumn": 0.15},
    reference_years=[2003, 2009],
    lower=0.84,
    upper=1.01,
    max_decrease=0.15,
    max_increase=0.10,
)


def factor(index):
    return np.interp(
        index, [ramp.lower, ramp.upper], [1 - ramp.max_decrease, 1 + ramp.max_increase]
    )


# %% tags=["fold"]
grid = np.linspace(0.6, 1.3, 141)
fig, ax = plt.subplots(figsize=(8, 2.6))
ax.axhline(0, color="grey", lw=0.8)
ax.plot(grid, 100 * (factor(grid) - 1))
ax.set(xlabel="Combined index, I", ylabel="Change in the TAC (%)")
show(fig, "The rule.")

# %% [markdown]
# A rule that catches more will usually be less safe, so one comparison is not enough. We set it
# beside two fixed catches: one about as safe, and one about as large.

# %%
rivals = {
    "38,115 t": fixed["38,115 t"],
    "45,000 t": rules.ConstantCatch(catch=45_000),
    "Feedback": ramp,
}
contest = mse.evaluate(models, settings, rules=rivals)
show(plots.futures.trade_offs(contest), "The three rules, with 95% intervals of simulation error.")

score = contest.statistics["value"].unstack()
small, large, feedback = (score.loc[name] for name in rivals)
printed = pd.read_csv(study.project.path.with_name("printed_mse.csv"), index_col=[0, 1])
printed = printed.loc["tac", "base"]

assert abs(feedback["risk"] - small["risk"]) < 0.01
assert feedback["mean_catch"] > 1.1 * small["mean_catch"]
assert np.isclose(feedback["mean_catch"], large["mean_catch"], rtol=0.02)
assert feedback["risk"] > 1.5 * large["risk"]
assert feedback["final_depletion"] < small["final_depletion"]
assert feedback["catch_range"] < printed["catch_range"] / 2
say(f"""
    The rule is as safe as the smaller fixed catch ({feedback["risk"]:.1%} against
    {small["risk"]:.1%}), and catches {feedback["mean_catch"] / small["mean_catch"] - 1:.0%} more.
    Taking that much blindly would bring the safety statistic down to {large["risk"]:.1%}. The gain
    has a price. The TAC moves by {feedback["aav"]:.0%} in an average year, and the typical stock
    ends lower, at {feedback["final_depletion"]:.0%} of $K$ against {small["final_depletion"]:.0%}.

    Furman printed a catch of {printed["mean_catch"]:,.0f} t for this rule, and ours is
    {feedback["mean_catch"]:,.0f} t. We do not reproduce his range, which is
    {printed["catch_range"]:,.0f} t against our {feedback["catch_range"]:,.0f} t. Our Model 1 is
    [not quite his](../../docs/validation.md#furmans-tac-rules).
""")

# %% [markdown]
# No fishery will ever live through a median. Look at single runs before you promise stability.

# %%
alone = mse.evaluate(models, settings, rules={"Feedback": ramp})
show(
    plots.futures.worm_plot(alone, "catch.midwater", model="model-1"),
    "The midwater catch in six runs of Model 1, under the feedback rule.",
)

# %% [markdown]
# Years of rises can be followed by years of cuts, because the rule only ever adjusts last year's
# TAC and hears of a change in CPUE two years late. Notice also the jump at the start: we assume
# that the whole TAC is caught, which in 2012 it was not.
#
# ## Tuning
#
# Where should the ramp begin and end? *Tuning* searches for the values that give the largest catch
# while just meeting the safety target. Rules that are tuned to the same target can be compared
# fairly on everything else.

# %%
tunable = ramp.changed({"tune": {"lower": [0.5, 1.2], "upper": [0.7, 1.5]}})
quick = settings.changed({"tuning": {"starts": 1, "fresh_runs": 4000}})
tuned = mse.evaluate(models, quick, rules={"Feedback": tunable}, tune=True)
best, found = tuned.rules["Feedback"], tuned.tuning.loc["Feedback"]

assert found["risk"] >= settings.target_risk
assert found["fresh_risk_upper"] > settings.target_risk
assert 1 <= found["mean_catch"] / feedback["mean_catch"] < 1.05
say(f"""
    The search tried {found["evaluations"]:.0f} pairs, and chose a ramp from {best.lower:.2f} to
    {best.upper:.2f}. It catches {found["mean_catch"] / feedback["mean_catch"] - 1:.0%} more than
    Furman's, so there was little left to gain, and we keep his.

    Its safety statistic is {found["risk"]:.1%}, but that proves nothing: the search was free to fit
    the luck of those particular runs. On fresh random numbers it is {found["fresh_risk"]:.1%}
    ({found["fresh_risk_lower"]:.1%} to {found["fresh_risk_upper"]:.1%}). That is the figure to
    quote.
""")

# %% [markdown]
# ## Trying to break it
#
# The rule is safe in the worlds that we thought of first. A *robustness trial* puts it in one that
# it was not tuned for. Furman had no time to run any, so these four changes to Model 1's future
# are our own.

# %%
futures = {
    "As before": {},
    "No more surveys": {"observations": {"autumn": {"lost_from": 2013}}},
    "Surveys a year late": {"observations": {"autumn": {"delay": 2}}},
    "CPUE reads 20% high": {"observations": {"cpue": {"multiplier": 1.2}}},
    "30% fewer recruits": {"recruitment": {"multiplier": 0.7}},
}
testing = settings.changed({"trials": {name: {"future": f} for name, f in futures.items()}})


def stress(rule):
    trials = dict.fromkeys(futures, models["model-1"])
    return mse.evaluate(models, testing, rules={"Rule": rule}, trials=trials)


stressed = stress(ramp)
show(plots.futures.robustness(stressed), "The feedback rule in five futures of Model 1.")

trials = stressed.trials

assert list(trials["verdict"]) == ["borderline"] * 3 + ["misses"] * 2
assert trials["mean_catch"].idxmax() == "CPUE reads 20% high"
say(f"""
    Losing or delaying the survey does little harm, since it had little weight. Those trials are
    *borderline*, like the ordinary future: the target lies within their simulation error. But a
    CPUE that reads 20% high, like the effort creep of [tutorial 6](06_cpue.md), brings the safety
    statistic down to {trials["risk"]["CPUE reads 20% high"]:.1%}. That future also has the best
    catches, so the fishery would look like a success. With poor recruitment the statistic is
    {trials["risk"]["30% fewer recruits"]:.1%}.

    A failed trial need not sink a rule, if that world is unlikely. It tells you what to watch.
    Rules are adopted with a clause for *exceptional circumstances*, which reopens the decision when
    the data leave the range that was simulated. The collapse of CPUE in tutorial 7 is the kind of
    event that it is for.
""")

# %% [markdown]
# ## Using it
#
# After all that simulation, the yearly advice is a few lines of arithmetic that anyone can check.
# `mse.advise` runs the very code that was tested, on the real data.

# %%
advice = mse.advise(models["model-1"], settings, rule=ramp)
steps = advice.steps.query("fleet == 'midwater'").set_index("step")["value"]
show(steps.dropna(), f"The TAC for {advice.year}, step by step.", ",.6g")

cpue = models["model-1"].stock.indices["cpue"].values
index = cpue.loc[2009:2011].mean() / cpue.loc[2003:2009].mean()
by_hand = factor(index) * 31_500

assert np.isclose(by_hand, advice.limits["midwater"])
assert np.isnan(steps["autumn in 2012"])
assert index > ramp.upper
say(f"""
    There was no autumn survey in 2012, so the rule falls back on CPUE alone, whose last known year
    is 2011. A rule must say beforehand what happens when data are missing. The index is
    {index:.2f}, beyond the top of the ramp, and the TAC rises by the full 10%, to {by_hand:,.0f} t.
""")

# %% [markdown]
# The same from the command line, where this rule is called `base`:
#
# ```sh
# fishstock mse horse-mackerel-2014 --out tac
# fishstock mse horse-mackerel-2014 --rule base --tune
# fishstock mse horse-mackerel-2014 --rule base --trials
# fishstock advise horse-mackerel-2014
# ```
#
# ## What to conclude
#
# - When the data cannot choose among models, test the decision in all of them.
# - Feedback gives more catch for the same safety, and pays for it with a TAC that moves.
# - Compare rules at equal safety, and confirm a tuned rule on fresh random numbers.
# - A rule is no better than its index, and an MSE no wider than the worlds put into it. Ours takes
#   each fit as exact, and keeps growth, selectivity and $M$ constant.
# - The simulation lays out the trade-offs. How much risk to accept is not a scientific question.
#
# ## Exercises
#
# ### 1. How many runs?
#
# Evaluate the feedback rule in Model 1 with 100 runs, under eight seeds. Which is known better, the
# catch or the safety statistic?

# %% tags=["answer"]
pessimistic = {"model-1": models["model-1"]}


def in_model_1(rule, **changes):
    evaluation = mse.evaluate(pessimistic, settings.changed(changes), rules={"Rule": rule})
    return evaluation.statistics["value"]["Rule"]


seeds = pd.DataFrame([in_model_1(ramp, runs=100, seed=seed) for seed in range(1, 9)])
cv = seeds[["risk", "mean_catch"]].std() / seeds[["risk", "mean_catch"]].mean()

assert cv["risk"] > 3 * cv["mean_catch"]
assert seeds["risk"].min() < settings.target_risk < seeds["risk"].max()
say(f"""
    The catch has a CV of {cv["mean_catch"]:.0%} among the seeds, and the safety statistic one of
    {cv["risk"]:.0%}. It runs from {seeds["risk"].min():.1%} to {seeds["risk"].max():.1%}, so the
    seed would decide whether the rule passes. A median draws on all the runs, but a 5th percentile
    of 100 hangs on the worst five. Halving its error takes four times as many runs.
""")

# %% [markdown]
# ### 2. Stronger brakes
#
# Let the rule cut the TAC by up to 30% a year. Move `lower` down so that the ramp keeps its slope,
# and only goes on further. Does it now pass the trials that it failed?

# %% tags=["answer"]
slope = (ramp.max_increase + ramp.max_decrease) / (ramp.upper - ramp.lower)
firmer = ramp.changed({"max_decrease": 0.3, "lower": ramp.upper - 0.4 / slope})
braked = stress(firmer).trials
show(
    pd.DataFrame({"Cuts of up to 15%": trials["risk"], "Cuts of up to 30%": braked["risk"]}),
    "The safety statistic in each trial.",
    ".1%",
)

assert (braked["risk"] > trials["risk"]).all()
assert (braked["verdict"][["CPUE reads 20% high", "30% fewer recruits"]] == "misses").all()
say(f"""
    Every trial is safer, and in the ordinary future the catch is
    {braked["mean_catch"]["As before"]:,.0f} t against {trials["mean_catch"]["As before"]:,.0f} t.
    But the rule still fails both of those trials. Brakes are no use until the index says that they
    are needed, and it says so late, or never.
""")

# %% [markdown]
# ### 3. A small assumption
#
# Future recruitment here is the curve times $e^\zeta$, because that reproduces the thesis. The fit
# used $e^{\zeta - \sigma_R^2 / 2}$. What is the mean of each factor? Set `bias_correction` in
# `recruitment` to use the second, and see whether the rule still meets its target.

# %% tags=["answer"]
corrected = in_model_1(ramp, recruitment={"bias_correction": True})

assert corrected["risk"] < settings.target_risk < feedback["risk"]
say(rf"""
    The mean of $e^\zeta$ is $e^{{\sigma_R^2 / 2}} = {np.exp(0.5**2 / 2):.2f}$, and that of the
    corrected factor is 1. So our futures had {np.expm1(0.5**2 / 2):.0%} more recruits on average
    than the fitted curve gives. Without them the safety statistic falls from {feedback["risk"]:.1%}
    to {corrected["risk"]:.1%}, and the rule misses its target. A statistic from the tail is
    sensitive to details like this. It is better at ranking rules than at stating a probability of
    collapse.
""")

# %% [markdown]
# ## Sources
#
# The reference set, the rule and the statistics are from chapters 4 to 6 of Furman, L.B. (2014),
# *Using Management Strategy Evaluation to address problems arising as a result of competing users
# of the South African horse mackerel resource*, MSc thesis, University of Cape Town. The TAC of
# 2013 and the first random year class are
# [assumed](../../datasets/horse-mackerel-2014/README.md). The manual's pages are
# [Strategy evaluation](../../docs/mse.md) and [Harvest rules](../../docs/rules.md).
