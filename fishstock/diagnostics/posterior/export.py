"""A result's draws in ArviZ's form."""

from __future__ import annotations

import tempfile
from pathlib import Path
from typing import Any

from fishstock._arrays import Array
from fishstock._version import __version__
from fishstock.errors import InputError
from fishstock.estimation.draws import PREFIX
from fishstock.estimation.nuts import extra
from fishstock.estimation.result import Result


def to_arviz(result: Result) -> Any:
    """An ``InferenceData`` of the parameters and estimates, from a fresh or a loaded result."""
    if f"{PREFIX}parameters" not in result.tables:
        raise InputError("this result holds no posterior draws; fit it with --mcmc")

    def arrays(name: str) -> dict[str, Array]:
        table = result.tables[PREFIX + name]
        chains = table["chain"].nunique()
        return {name: table[name].to_numpy().reshape(chains, -1) for name in table.columns[2:]}

    return extra("arviz").from_dict(
        posterior=arrays("estimates") | arrays("parameters"),
        sample_stats=arrays("sampler"),
        attrs={"format": 1, "fishstock_version": __version__, "method": result.method},
    )


def netcdf(result: Result) -> bytes:
    """The file that ``arviz.from_netcdf`` reads."""
    data = to_arviz(result)
    # A slash in a fleet's name would be read as a path within the file.
    data.posterior = data.posterior.rename({n: n.replace("/", "_") for n in data.posterior})
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "posterior.nc"
        data.to_netcdf(str(path), compress=False)
        return path.read_bytes()
