"""The result of `doctor`."""

from dataclasses import dataclass
from typing import Literal

from synclogic.results.base import Result


@dataclass(frozen=True)
class Check:
    """One thing that was tried. Unless it is "ok", `detail` says how to mend it."""

    name: str
    status: Literal["ok", "warning", "failed"]
    detail: str


class DoctorResult(Result):
    """`ok` means that both engines ran."""

    kind: Literal["doctor"] = "doctor"
    ok: bool
    checks: tuple[Check, ...]
