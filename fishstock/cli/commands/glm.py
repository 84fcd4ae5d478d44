import re
from typing import Annotated, Any

from typer import Argument, Option

from fishstock.cli import options
from fishstock.cli.output import Output
from fishstock.errors import InputError

RANK = 30
_COMPARED = {
    "families": ["quasi-poisson", "negative-binomial", "tweedie", "delta-lognormal", "delta-gamma"],
    "thetas": [0.01, 0.05, 0.1],
}
_FAMILIES = (
    "lognormal (the default), poisson, quasi-poisson, negative-binomial, gamma, tweedie, "
    "delta-lognormal or delta-gamma."
)
_SOURCE = "A table of hauls (text or .xlsx), a hauls.toml or its folder, or a bundled data set."
_BIN = (
    "Cut a column into classes: month=2 (a width), depth=100,200 (edges) or depth=q4 (quantiles)."
)

Text = str | None
Texts = list[str] | None


def _option(flag: str, metavar: str, text: str) -> Any:
    return Option(flag, metavar=metavar, help=text)


def command(
    *,
    source: Annotated[str, Argument(metavar="SOURCE", help=_SOURCE)],
    catch: Annotated[Text, _option("--catch", "COLUMN", "The catch. Default: catch.")] = None,
    effort: Annotated[
        Texts,
        _option("--effort", "COLUMNS", "The effort; several are multiplied. Default: effort."),
    ] = None,
    no_effort: Annotated[bool, Option("--no-effort", help="The catch is already a rate.")] = False,
    year: Annotated[
        Text, _option("--year", "COLUMN", "The year. Default: year, or from the date.")
    ] = None,
    date: Annotated[
        Text, _option("--date", "COLUMN", "Gives year, month and hour. Default: date.")
    ] = None,
    date_order: Annotated[
        Text, _option("--date-order", "ORDER", "dmy, mdy or ymd, if unclear.")
    ] = None,
    sheet: Annotated[Text, _option("--sheet", "NAME", "The sheet of a workbook.")] = None,
    keep: Annotated[
        Texts, _option("--keep", "RULE", "Keep only hauls with, say, 'duration > 5'. Repeatable.")
    ] = None,
    bins: Annotated[Texts, _option("--bin", "COLUMN=HOW", _BIN)] = None,
    family: Annotated[Text, _option("--family", "NAME", _FAMILIES)] = None,
    theta: Annotated[
        float | None, Option("--theta", help="Add this share of mean CPUE before taking logs.")
    ] = None,
    factors: Annotated[
        Texts, _option("--factors", "COLUMNS", "Categorical terms besides the year: month,area.")
    ] = None,
    covariates: Annotated[Texts, _option("--covariates", "COLUMNS", "Straight-line terms.")] = None,
    formula: Annotated[
        Text, _option("--formula", "TEXT", "The terms, as in R: 'cpue ~ year + area + log(depth)'.")
    ] = None,
    select: Annotated[
        Text, _option("--select", "BY", "Forward selection by deviance or aic, or none.")
    ] = None,
    candidates: Annotated[
        Texts, _option("--candidates", "TERMS", "Terms to try on top of the year and --factors.")
    ] = None,
    reference: Annotated[
        Texts, _option("--reference", "TERM=LEVEL", "A reference level. Default: the commonest.")
    ] = None,
    index: Annotated[
        Text,
        _option("--index-kind", "KIND", "Predict at the reference levels, or average over hauls."),
    ] = None,
    weights: Annotated[
        Text,
        _option("--weights", "FACTOR:LEVEL=W,...", "Weights for averaging: area:east=2,west=1."),
    ] = None,
    compare: Annotated[
        bool, Option("--compare", help="Set other families and other thetas beside the fit.")
    ] = False,
    changes: options.Changes,
    output: Output,
) -> None:
    """Standardise CPUE: from single hauls to a yearly index with CVs."""
    from fishstock.glm.hauls import plain
    from fishstock.io.haul_project import HaulProject, find_hauls
    from fishstock.io.layers import Override
    from fishstock.io.saved.cpue import INDEX

    if no_effort and effort:
        raise InputError("cannot be given with --effort", origin="--no-effort")
    flags = {
        "--catch": ("glm.catch", catch),
        "--effort": ("glm.effort", _names(effort, ",*")),
        "--no-effort": ("glm.effort", [] if no_effort else None),
        "--year": ("glm.year", year),
        "--date": ("glm.date", date),
        "--date-order": ("hauls.date_order", date_order),
        "--sheet": ("hauls.sheet", sheet),
        "--family": ("glm.family", family),
        "--theta": ("glm.theta", theta),
        "--factors": ("glm.factors", _names(factors)),
        "--covariates": ("glm.covariates", _names(covariates)),
        "--formula": ("glm.formula", formula),
        "--select": ("glm.selection.by", select or ("deviance" if candidates else None)),
        "--candidates": ("glm.selection.candidates", _names(candidates)),
        "--index-kind": ("glm.index", index or ("average" if weights else None)),
        "--weights": ("glm.weights", weights and _weights(weights)),
        "--compare": ("glm.compare", _COMPARED if compare else None),
    }
    flags |= {f"--bin {text}": ("glm.bins", _bins(text)) for text in bins or ()}
    flags |= {f"--reference {t}": ("glm.reference", _reference(t)) for t in reference or ()}
    overrides = changes.overrides(flags)
    if formula or factors or covariates or candidates:
        # Terms given here are the whole model, in place of the file's and its selection.
        blank = {"formula": "", "factors": [], "covariates": []}
        unselected = {"by": "none", "candidates": []}
        overrides.insert(0, Override("glm", {**blank, "selection": unselected}, source))
    project = HaulProject(find_hauls(source), changes.variants, overrides, rules=keep or ())
    if theta is not None and (project.settings.family != "lognormal" or project.settings.delta):
        raise InputError("applies only to the lognormal family, without delta", origin="--theta")
    result = project.fit()
    used = set(map(plain, [*result.levels, *result.selection.get("term", ())]))
    for text in (text for text in bins or () if plain(*_bins(text)) not in used):
        raise InputError(
            "that is not a term of the model; add it to --factors", origin=f"--bin {text}"
        )
    text = result.as_text(checks=False)
    if output.out is not None:
        text += "\n\nThe index, for both values and cv of an [indices.NAME] table: "
        text += str(output.out / INDEX)
    output.deliver(result, text=text)


def _names(texts: Texts, marks: str = ",") -> list[str] | None:
    """Split at commas that are not inside brackets."""
    parts = (
        part.strip() for text in texts or () for part in re.split(rf"[{marks}](?![^(]*\))", text)
    )
    return [part for part in parts if part] if texts else None


def _pair(text: str, flag: str, example: str, mark: str = "=") -> tuple[str, str]:
    name, _, value = (part.strip() for part in text.partition(mark))
    if not name or not value:
        raise InputError(f"write it as {example}", origin=f"{flag} {text}")
    return name, value


def _bins(text: str) -> dict[str, Any]:
    name, how = _pair(text, "--bin", "month=2, depth=100,200 or depth=q4")
    ways: dict[str, Any] = dict.fromkeys(("width", "edges", "quantiles"))
    if "," in how:
        return {name: {**ways, "edges": [edge for edge in how.split(",") if edge.strip()]}}
    return {name: {**ways, "quantiles": how[1:]} if how[0] == "q" else {**ways, "width": how}}


def _reference(text: str) -> dict[str, str]:
    return dict([_pair(text, "--reference", "month=Nov-Dec")])


def _weights(text: str) -> dict[str, Any]:
    example = "area:east=2,west=1"
    name, levels = _pair(text, "--weights", example, ":")
    return {name: dict(_pair(level, "--weights", example) for level in levels.split(","))}
