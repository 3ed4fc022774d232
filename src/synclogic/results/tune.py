"""The result of `tune`."""

from typing import Literal

from pydantic import Field

from synclogic.design.schema import AnyDesign
from synclogic.results.base import Result
from synclogic.results.verify import VerifyResult
from synclogic.results.yields import Share


class TuneResult(Result):
    """The best candidate and its validation. Only if `found` is it a working design."""

    kind: Literal["tune"] = "tune"
    design: str
    found: bool
    seed: int
    series: str
    tolerances: dict[str, float]
    values: dict[str, str]
    """The free keys as tuned, typed as `--set` takes them."""
    boards_searched: int
    history: tuple[float, ...] = Field(repr=False)
    """The best score of each generation, from -1 to 1. It is positive when most boards work."""
    validation: Share
    """Boards that the search never saw."""
    nominal_runs: int
    nominal_passes: int
    """Of the nominal parts on seeds that the search never saw, half apart and half in sequence."""
    spice: VerifyResult | None
    """The confirmation, if one was asked for and the candidate got that far."""
    problems: tuple[str, ...]
    definition: AnyDesign = Field(repr=False)
    """The best candidate."""

    @property
    def verdict(self) -> str:
        """One sentence that starts with FOUND or NOTHING FOUND."""
        if not self.found:
            return f"NOTHING FOUND: {' '.join(self.problems)}"
        confirmed = f" It passes in SPICE with {self.spice.opamp} op-amps." if self.spice else ""
        return f"FOUND: {self.validation} work in the ODE.{confirmed}"
