"""The words with which a workbook explains itself."""

from __future__ import annotations

TITLES = {
    "catch_numbers": "Catch at age",
    "catch": "Catch in mass, by fleet",
    "effort": "Fishing effort, by fleet",
    "biology": "Biology at age",
    "indices": "Indices of biomass or recruitment",
    "survey": "Index at age",
    "ages": "Age composition of the catch",
    "lengths": "Length composition of the catch",
    "natural_mortality": "Natural mortality",
    "maturity": "Proportion mature",
    "stock_weight": "Mean weight in the stock",
    "catch_weight": "Mean weight in the catch",
    "f_before_spawning": "Share of F before spawning",
    "m_before_spawning": "Share of M before spawning",
}
HINTS = {
    "stock.name": "The title of reports",
    "stock.description": "What the data are, and which are assumed",
    "stock.source": "Whom to credit",
    "stock.years": "[first, last]. By default, those of the catches",
    "stock.ages": "[first, last]. By default, those of the tables",
    "stock.plus_group": "Whether the last age holds all older fish",
    "stock.f_ages": "[first, last] of the mean F that is reported. By default, the highest F",
    "units.numbers": "Of fish caught: individuals, thousands, millions or billions",
    "units.weight": "Of one fish: g, kg or t",
    "units.biomass": "Of catches and biomass: kg, t or kt",
    "units.length": "Of one fish",
    "biology.natural_mortality": "Per year, for every age",
    "biology.f_before_spawning": "The share of the year's F that comes before spawning",
    "biology.m_before_spawning": "The same for M",
}
STEPS = (
    "Each sheet is one table, known by its name. An empty sheet or column is not used.",
    "Add or delete years and ages as you need. Leave a missing value blank: 0 means none.",
    "Then run 'fishstock check FILE.xlsx', and a method such as 'fishstock xsa FILE.xlsx'.",
)
SHEETS = (
    ("Sheet", "Holds", "Needed by"),
    ("settings", "Units, and any key of a project file, one to a row", ""),
    (
        "catch_numbers",
        "Numbers caught, by year and age. Head a plus group 8+",
        "cohort, vpa, separable, xsa, adapt, mlvpa",
    ),
    ("catch", "Mass caught by year, with a column for each fleet", "aspm, production"),
    ("effort", "Effort by year, with a column for each fleet", "Tuning, if there is no survey"),
    ("biology", "Natural mortality, maturity and weights by age", "All but production"),
    (
        "survey NAME",
        "An index by year and age. It is divided by its column of effort, if that is filled in. "
        "Copy the sheet for each survey",
        "xsa, adapt",
    ),
    ("indices", "A column for each index of biomass, and NAME_cv for its CVs", "aspm, production"),
    (
        "ages NAME, lengths NAME",
        "Proportions or counts in the catch, by year and age or length",
        "Optional",
    ),
    (
        "natural_mortality, maturity, stock_weight, catch_weight",
        "By year and age, in place of a column of biology",
        "Optional",
    ),
    ("variants", "Named changes to the settings, for --variant", "Optional"),
)
