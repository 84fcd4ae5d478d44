"""Common random numbers: every model, scenario and rule meets the same luck in the same run."""

from __future__ import annotations

import zlib
from dataclasses import dataclass, field

from fishstock._arrays import Array
from fishstock.estimation.replicates import replicate_rng

# Runs are drawn and stepped in blocks of this many, so more runs only add to the earlier ones.
BLOCK = 1000


@dataclass(frozen=True)
class Noise:
    """The random numbers of one block of runs, as named streams by year and run.

    No stream depends on another, nor on how many years or runs are asked for.

    Attributes:
        fresh: Gives numbers that are independent of those that a rule was tuned on.
    """

    seed: int
    block: int
    runs: int
    fresh: bool = False
    _drawn: dict[tuple[str, int], Array] = field(default_factory=dict, compare=False, repr=False)

    @classmethod
    def blocks(cls, seed: int, runs: int, *, fresh: bool = False) -> list[Noise]:
        starts = enumerate(range(0, runs, BLOCK))
        return [cls(seed, block, min(BLOCK, runs - start), fresh) for block, start in starts]

    def normal(self, stream: str, years: int) -> Array:
        return self._draw(f"normal {stream}", years)

    def uniform(self, stream: str, years: int) -> Array:
        return self._draw(f"uniform {stream}", years)

    def choice(self, stream: str, years: int, values: Array) -> Array:
        """``values``, drawn with replacement."""
        return values[(self.uniform(stream, years) * len(values)).astype(int)]

    def _draw(self, stream: str, years: int) -> Array:
        if (stream, years) not in self._drawn:
            rng = replicate_rng(self.seed, self.fresh, self.block, zlib.crc32(stream.encode()))
            draw = rng.standard_normal if stream.startswith("normal") else rng.random
            self._drawn[stream, years] = draw((years, BLOCK))[:, : self.runs]
        return self._drawn[stream, years]
