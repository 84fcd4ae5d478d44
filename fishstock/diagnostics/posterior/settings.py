"""The settings of the sampler, which are the ``[mcmc]`` table of a project file."""

from pydantic import Field

from fishstock.data.schema import Schema


class Settings(Schema):
    """How long and how carefully to sample. Priors belong to the method's own table.

    Attributes:
        draws: Kept from each chain.
        warmup: Draws of each chain that tune the sampler, and are thrown away.
        target_accept: Nearer one, steps are shorter: slower, with fewer divergences.
    """

    chains: int = Field(default=4, ge=2, le=64)
    draws: int = Field(default=750, ge=20, le=100_000)
    warmup: int = Field(default=300, ge=20, le=100_000)
    target_accept: float = Field(default=0.9, gt=0, lt=1)
    seed: int = Field(default=0, ge=0, lt=2**63)
