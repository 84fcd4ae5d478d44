# %% [markdown]
# # 1. The catch equation, and one cohort by hand
#
# **We can count the fish that were landed. How many were in the sea?**
#
# A *cohort*, or year class, is all the fish of a stock that hatched in one year. Once it has
# *recruited*, which means grown large enough to be counted, it can only shrink. In this tutorial we
# invent a cohort, fish it, and then try to recover its size from the catches alone. Every
# age-structured method in the course is this calculation with something added.
#
# You need the exponential function and a little numpy. All the data here are made up.

# %%
import warnings

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from course import say, show
from scipy.optimize import brentq

import fishstock
from fishstock.dynamics import baranov_catch
from fishstock.vpa import catch_curves, cohort, exact

# %% [markdown]
# ## Two ways to die
#
# Let fish be caught at the rate $F$, the *fishing mortality*, and die of everything else at the
# rate $M$, the *natural mortality*. Both are per fish and per year, and their sum is $Z$, the
# *total mortality*. If $N$ fish start the year, the number $n(t)$ alive at time $t$ obeys
#
# $$
# \frac{dn}{dt} = -(F + M) n, \qquad \text{so} \qquad n(t) = N e^{-Zt}.
# $$
#
# The survivors at the end of the year are therefore
#
# $$
# N' = N e^{-Z}.
# $$
#
# The catch builds up at the rate $F n(t)$. Adding that up over the year gives **Baranov's catch
# equation**:
#
# $$
# C = \int_0^1 F N e^{-Zt} dt = \frac{F}{Z} (1 - e^{-Z}) N.
# $$
#
# Read it from the right: of $N$ fish, a share $1 - e^{-Z}$ die, and fishing accounts for a share
# $F / Z$ of the deaths.

# %%
N, F, M = 10_000, 0.5, 0.2

deaths = N * (1 - np.exp(-(F + M)))
caught = F / (F + M) * deaths

assert np.isclose(caught, baranov_catch(N, F, M))
assert caught < F * N
say(f"""
    Of {N:,} fish, {caught:,.0f} are caught, {deaths - caught:,.0f} die naturally and
    {N - deaths:,.0f} survive. Notice that an $F$ of {F} takes {caught / N:.0%} of the fish, and not
    {F:.0%}. $F$ is a rate that acts on a dwindling number, so it can well exceed 1. The library's
    `baranov_catch(N, F, M)` gives the same catch, and we use it from here on.
""")

# %% tags=["fold"]
rates = np.linspace(0, 3, 100)
taken, left = baranov_catch(N, rates, M), N * np.exp(-(rates + M))
lost = N - taken - left

fig, ax = plt.subplots()
ax.plot(rates, taken, label="Caught")
ax.plot(rates, lost, label="Die naturally")
ax.plot(rates, left, label="Survive")
ax.set(xlabel="Fishing mortality, F (per year)", ylabel="Fish", xlim=(0, 3), ylim=(0, N))
ax.legend()
show(fig, f"The fate of {N:,} fish in one year, as fishing grows and M stays at {M}.")

assert (np.diff(taken, 2) < 0).all()
assert (np.diff(lost) < 0).all()
say("""
    Each extra unit of fishing adds less catch than the one before. Natural deaths fall although $M$
    has not changed, because some fish that would have been eaten are caught first.
""")

# %% [markdown]
# ## One cohort, forwards
#
# Now follow 10,000 recruits from age 1 to age 8. Small fish slip through the net, so only a share
# of the full $F$ falls on the young ages. That share is the *selectivity*, also called *partial
# recruitment*.

# %%
ages = pd.RangeIndex(1, 9, name="Age")
selectivity = np.array([0.1, 0.4, 0.8, 1, 1, 1, 1, 1])


def forwards(recruits, f, m):
    """A cohort's numbers at the start of each age, and its catch at that age."""
    numbers = [recruits]
    for z in f[:-1] + m:
        numbers.append(numbers[-1] * np.exp(-z))
    numbers = pd.Series(numbers, ages)
    return numbers, baranov_catch(numbers, f, m)


true_f = F * selectivity
true_n, catch = forwards(10_000, true_f, M)
life = pd.DataFrame({"F": true_f, "Numbers": true_n, "Catch": catch})
show(life, "The true history of the cohort.", {"F": ".2f"})

assert catch.idxmax() > 1
say(f"""
    The catch peaks at age {catch.idxmax()}: before that the fish are many but hard to catch, and
    after it they are few. Over its life the cohort gives {catch.sum():,.0f} fish, so there were at
    least that many recruits. This lower bound is called the *virtual population*, and it gave
    virtual population analysis (VPA) its name.
""")

# %% [markdown]
# From here on, pretend that we know only the last column, and $M$.
#
# ## A first estimate: the catch curve
#
# Where $F$ is the same from one age to the next, the catch is a fixed share of the numbers and
# falls as they do. Then $\ln C$ against age is a straight line of slope $-Z$.

# %%
z_old = catch_curves.regression(catch.loc[4:]).z
z_all = catch_curves.regression(catch).z

# %% tags=["fold"]
fig, ax = plt.subplots()
ax.plot(np.log(catch), "o", color="black", label="Catch")
for first, z in [(4, z_old), (1, z_all)]:
    used = np.log(catch.loc[first:])
    line = used.mean() - z * (ages - np.mean(used.index))
    ax.plot(ages, line, label=f"Line through ages {first} to 8: Z = {z:.2f}")
ax.set(xlabel="Age (years)", ylabel="ln(catch)")
ax.legend()
show(fig, "The catch curve is straight only at the ages that are fully selected.")

assert np.isclose(z_old, F + M)
assert z_all - M < F / 2
say(f"""
    Ages 4 to 8 give $Z$ = {z_old:.2f}, and so $F = Z - M$ = {z_old - M:.2f}, which is right. Using
    every age gives $F$ = {z_all - M:.2f}. The method worked because we made $F$ constant and knew
    from which age. In a real fishery $F$ changes from year to year, and we need a method that lets
    it.
""")

# %% [markdown]
# ## One cohort, backwards
#
# Suppose that we knew $F$ at the last age, the *terminal* $F$. The catch equation then gives the
# numbers at that age:
#
# $$
# N = \frac{C Z}{F (1 - e^{-Z})}.
# $$
#
# Those fish are the survivors $N'$ of the age before. Putting $N = N' e^Z$ into the catch equation
# leaves one unknown, that age's $F$:
#
# $$
# C = \frac{F}{F + M} (e^{F + M} - 1) N'.
# $$
#
# There is no formula for $F$, but a root finder solves it at once. Repeating this down to the first
# age is **Gulland's VPA**.
#
# Pope found a short cut. If the whole catch is taken at mid-year, we can undo half a year of
# natural deaths, put the catch back, and undo the other half:
#
# $$
# N = (N' e^{M/2} + C) e^{M/2}.
# $$
#
# This is **cohort analysis**, and it needs only a pocket calculator.


# %%
def gulland(survivors, c, m):
    f = brentq(lambda f: f / (f + m) * (np.exp(f + m) - 1) * survivors - c, 0, 20)
    return survivors * np.exp(f + m)


def pope(survivors, c, m):
    return (survivors * np.exp(m / 2) + c) * np.exp(m / 2)


def backwards(catch, terminal_f, m, step=gulland):
    """A cohort's numbers at each age, from its catches and the F at its last age."""
    numbers = [catch.iloc[-1] / baranov_catch(1, terminal_f, m)]
    for c in reversed(catch.iloc[:-1].tolist()):
        numbers.insert(0, step(numbers[0], c, m))
    return pd.Series(numbers, catch.index)


by_gulland = backwards(catch, F, M)
by_pope = backwards(catch, F, M, step=pope)
rebuilt = pd.DataFrame({"True": true_n, "Gulland": by_gulland, "Pope": by_pope})
show(rebuilt, "Numbers at age, rebuilt from the catches and the true terminal F.")

pope_error = (by_pope / true_n - 1).abs().max()
assert np.allclose(by_gulland, true_n)
assert pope_error < 0.02
say(f"""
    Gulland's equation gives back the truth. Pope's is never more than {pope_error:.1%} out, which
    is small beside the errors in real catches.
""")

# %% [markdown]
# ## But we do not know the terminal F
#
# Eight catches cannot fix nine unknowns, the recruits and eight values of $F$. So we guess the
# terminal $F$. What does a bad guess cost?

# %%
guesses = {guess: backwards(catch, guess, M) for guess in [0.1, 0.25, 1.0, 2.0]}

# %% tags=["fold"]
fig, (left, right) = plt.subplots(1, 2)
for guess, numbers in guesses.items():
    left.semilogy(numbers, label=f"Terminal F = {guess:g}")
    right.plot(100 * (numbers / true_n - 1))
left.semilogy(true_n, "o", color="black", label="Truth")
left.set(xlabel="Age (years)", ylabel="Numbers (log scale)")
right.set(xlabel="Age (years)", ylabel="Error in numbers (%)")
left.legend()
show(fig, "Four wrong guesses at the last age all close in on the truth at the young ages.")

error = guesses[0.1] / true_n - 1
assert error[8] > 3
assert error[1] < error[8] / 10
say(f"""
    A guess of 0.1, a fifth of the truth, makes the cohort {error[8]:.0%} too large at age 8 but
    only {error[1]:.0%} too large at age 1. This is the *convergence* of VPA.
""")

# %% [markdown]
# Pope's equation shows why. The catches are known, so an error $\Delta N'$ in the survivors becomes
# an error $\Delta N = e^M \Delta N'$ a year earlier. The cohort itself grows faster than that as we
# go back, by $e^{F + M}$. The *relative* error therefore shrinks by $e^{-F}$ with each step:
#
# $$
# \frac{\Delta N_1}{N_1} = \frac{\Delta N_8}{N_8} e^{-(F_1 + F_2 + \dots + F_7)}.
# $$

# %%
shrinkage = np.exp(-true_f[:-1].sum())

assert np.isclose(error[8] * shrinkage, error[1], rtol=0.05)
say(f"""
    Here the sum of $F$ is {true_f[:-1].sum():.2f}, so the formula predicts an error of
    {error[8] * shrinkage:.0%} at age 1. It is fishing that makes a VPA converge: the more of a
    cohort has been landed and counted, the less is left to guess.
""")

# %% [markdown]
# Could we tell the good guess from the bad by how well it explains the catches? Take each rebuilt
# cohort, work out its $F$ at each age from $F = \ln(N / N') - M$, and fish it forwards again.

# %%
implied = {}
for guess, numbers in guesses.items():
    f = np.append(-np.diff(np.log(numbers)) - M, guess)
    implied[f"Terminal F = {guess:g}"] = forwards(numbers[1], f, M)[1]
implied = pd.DataFrame({"Observed": catch, **implied})
show(implied, "The catches that each guess implies.", ",.1f")

assert np.allclose(implied, catch.to_numpy()[:, None])
say("""
    Every guess explains the catches perfectly. **The catches hold no information about the terminal
    $F$**, unless we assume something more, as the catch curve did.
""")

# %% [markdown]
# ## The same in fishstock
#
# A real table of catches has years down and ages across, and each cohort runs along a diagonal. If
# recruitment and fishing never changed, every row would be the catches of our one cohort. We give
# fishstock ten such years, and our bad guess.

# %%
# We give no weights or maturity, so fishstock would warn that it cannot report a biomass.
warnings.simplefilter("ignore", fishstock.DataWarning)

years = range(2001, 2011)
stock = fishstock.Stock(
    name="One cohort, repeated",
    years=years,
    ages=range(1, 9),
    plus_group=False,  # the last column is age 8 alone, not "8 and older"
    natural_mortality=M,
    catch_numbers=pd.DataFrame([catch] * len(years), years),
)
settings = exact.Settings(terminal_f=0.1, partial_recruitment=list(selectivity), oldest_f=0.1)
result = exact.fit(stock, settings)
show(result.numbers.loc[years], "Numbers by year and age, from a terminal F that is too low.")

assert np.allclose(np.diag(result.numbers.loc[years]), guesses[0.1])
assert np.allclose(np.diag(cohort.fit(stock, settings).numbers), backwards(catch, 0.1, M, pope))
recruits = result.numbers.loc[years, 1]
assert recruits[2010] > 4 * true_n[1]
assert (recruits.diff().loc[2004:] > 0).all()
say(f"""
    The diagonal from age 1 in 2001 to age 8 in 2008 is the cohort that we rebuilt by hand.
    (`cohort.fit` does the same with Pope's equation.) Now read down the first column. True
    recruitment is {true_n[1]:,.0f} in every year, yet the estimates climb from
    {recruits[2001]:,.0f} to {recruits[2010]:,.0f}. The later cohorts have been fished for fewer
    years, so they have had less time to converge. One wrong guess has turned a steady stock into a
    booming one.
""")

# %% [markdown]
# ## What to conclude
#
# - Two equations, for survival and for the catch, link numbers, catches and mortality.
# - Given $M$ and one guess for each cohort, the catches give its whole history.
# - The guess matters little for cohorts that have been fished hard for years. It matters most for
#   the fish that are in the sea now, on which next year's quota depends.
# - The catches cannot check the guess. [Tutorial 2](02_cohort_analysis.md) brings in data that can.
#
# ## Exercises
#
# ### 1. Doubling the fleet
#
# A fleet takes 30% of the fish that start the year, and $M$ is 0.2. What is $F$? What share would a
# fleet of twice the size take?

# %% tags=["answer"]
f = brentq(lambda f: baranov_catch(1, f, M) - 0.3, 0, 5)
doubled = baranov_catch(1, 2 * f, M)

assert doubled < 0.6
say(f"""
    $F$ is {f:.3f}. Twice the fleet doubles $F$, and takes {doubled:.0%} of the fish and not 60%:
    the new boats compete with the old for the same fish.
""")

# %% [markdown]
# ### 2. A lightly fished stock
#
# Make a cohort with a full $F$ of 0.05 in place of 0.5. Rebuild both cohorts from a terminal $F$
# that is half the truth. Which estimate of recruitment is better, and why?

# %% tags=["answer"]
errors = {}
for full_f in [0.5, 0.05]:
    numbers, catches = forwards(10_000, full_f * selectivity, M)
    errors[full_f] = backwards(catches, full_f / 2, M) / numbers - 1

assert errors[0.05][1] > 10 * errors[0.5][1]
say(f"""
    Under heavy fishing the error falls from {errors[0.5][8]:.0%} at age 8 to {errors[0.5][1]:.0%}
    at age 1. Under light fishing it falls only from {errors[0.05][8]:.0%} to {errors[0.05][1]:.0%}.
    Most of that cohort died unseen, so its catches say little about its size. VPA works best on the
    stocks that are fished hardest.
""")

# %% [markdown]
# ### 3. The wrong M
#
# $M$ is seldom measured. Rebuild the first cohort from the true terminal $F$, but with $M$ of 0.1
# and of 0.3. Does this error also fade towards the young ages?

# %% tags=["answer"]
wrong_m = pd.DataFrame({f"M = {m}": backwards(catch, F, m) / true_n - 1 for m in [0.1, 0.3]})
show(wrong_m, "Error in numbers at age when M is wrong.", "+.0%")

assert (wrong_m.abs().diff().dropna() < 0).all(axis=None)
say(f"""
    No, it grows, to {wrong_m.loc[1, "M = 0.1"]:+.0%} and {wrong_m.loc[1, "M = 0.3"]:+.0%} at age 1.
    Each step back puts in a year's natural deaths, so each adds to the error. A VPA converges on
    the truth only if $M$ is right.
""")

# %% [markdown]
# ### 4. Where the short cut fails
#
# Find the error of one step of Pope's equation for $M$ from 0.1 to 1 and $F$ from 0.2 to 2. Would
# you use it for an anchovy, whose $M$ is about 1?

# %% tags=["answer"]
fs = pd.Series([0.2, 0.5, 1.0, 2.0], pd.Index([0.2, 0.5, 1.0, 2.0], name="F"))
one_step = pd.DataFrame(
    {f"M = {m}": pope(np.exp(-(fs + m)), baranov_catch(1, fs, m), m) - 1 for m in [0.1, 0.3, 1.0]}
)
show(one_step, "Error in numbers after one step of Pope's equation.", "+.1%")

assert (one_step > 0).all(axis=None)
assert one_step.loc[2.0, "M = 1.0"] > 0.1
say(f"""
    With $M$ of 0.3 and $F$ of 1 the error is {one_step.loc[1.0, "M = 0.3"]:.1%}. With $M$ of 1 and
    $F$ of 2 it is {one_step.loc[2.0, "M = 1.0"]:.0%}, at every step. When deaths are that fast,
    most of the catch is taken well before mid-year, and Pope's equation adds too many natural
    deaths to it. For an anchovy fished all year, use the exact equation.
""")

# %% [markdown]
# ## Sources
#
# Gulland's and Pope's equations are set out in O'Boyle, R.N. (1981), *The generation of input
# parameters for sequential population analysis*, CAFSAC Research Document 81/78. The manual's page
# is [Cohort analysis and VPA](../../docs/vpa.md).
