"""The combinational part of the Berkeley Logic Interchange Format: one model, made of `.names` covers."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from synclogic.design.boolean import Expression, Operation
from synclogic.errors import suggest
from synclogic.logic.circuit import MEMORY_REMEDY, Circuit, CircuitBuilder, negated, quoted

_KNOWN = (".model", ".inputs", ".outputs", ".names", ".exdc", ".end")
_MEMORY = (".latch", ".mlatch", ".start_kiss")
_ELSEWHERE = (".gate", ".subckt", ".search", ".blackbox")
# Timing and annotations, which say nothing of the logic.
_IGNORED = (
    *(".area", ".delay", ".wire", ".wire_load_slope", ".clock", ".cycle", ".clock_event"),
    *(".input_arrival", ".input_drive", ".max_input_load", ".output_required", ".output_load"),
    *(".default_input_arrival", ".default_input_drive", ".default_max_input_load"),
    *(".default_output_required", ".default_output_load", ".attr", ".param", ".cname"),
)


@dataclass
class _Cover:
    """A `.names` table. The gate gives `value` where one of `cubes` holds, and the other value elsewhere."""

    inputs: list[str]
    output: str
    line: int
    value: str = "1"
    cubes: list[Expression] = field(default_factory=list)

    def add_row(self, builder: CircuitBuilder, words: list[str], line: int) -> None:
        pattern, value = "".join(words[:-1]), words[-1]  # a continued row has its pattern in pieces
        if len(pattern) != len(self.inputs) or set(pattern) - set("01-") or value not in ("0", "1"):
            shape = f"{len(self.inputs)} of 0, 1 or -, one for each input, a space, and then " * bool(
                self.inputs
            )
            raise builder.fault(
                line,
                f"{quoted(' '.join(words))} is not a row of the cover of {quoted(self.output)}. "
                f"Write {shape}0 or 1.",
            )
        if self.cubes and value != self.value:
            raise builder.fault(
                line,
                f"the cover of {quoted(self.output)} has rows that end in 1 and rows that end in 0. "
                "Keep one kind: the other is implied.",
            )
        builder.count_connections(max(1, len(pattern) - pattern.count("-")), line)
        literals = tuple(
            name if bit == "1" else negated(name)
            for name, bit in zip(self.inputs, pattern, strict=True)
            if bit != "-"
        )
        self.value = value
        self.cubes.append(Operation("and", literals) if literals else True)

    @property
    def expression(self) -> Expression:
        covered = Operation("or", tuple(self.cubes)) if self.cubes else False
        return covered if self.value == "1" else negated(covered)


def read_blif(text: str, source: str) -> Circuit:
    builder = CircuitBuilder(source)
    statements = _statements(text)
    ending = _read_model(builder, statements)
    if ending == ".exdc":
        builder.warnings.append(
            "The .exdc section was left out, so every row has the main network's outputs."
        )
        ending = next((".end" for _, words in statements if words[0].lower() == ".end"), None)
    if ending is None:
        builder.warnings.append("There is no .end line. Check that the file is not cut short.")
    elif extra := next(statements, None):
        raise builder.fault(extra[0], f"{quoted(extra[1][0])} comes after .end. Keep one model in a file.")
    return builder.finish()


def _read_model(builder: CircuitBuilder, statements: Iterator[tuple[int, list[str]]]) -> str | None:
    """Read up to the `.end` or `.exdc` that closes the network, and return which it was."""
    cover, ending, named = None, None, False
    for line, words in statements:
        keyword = words[0].lower()
        if not keyword.startswith("."):
            if cover is None:
                raise builder.fault(
                    line,
                    f"{quoted(' '.join(words))} follows no .names line. Add one, end the line before "
                    "with \\ to continue it, or start this one with # to make it a comment.",
                )
            cover.add_row(builder, words, line)
            continue
        if cover:
            builder.add_gate(cover.output, cover.expression, cover.line)
            cover = None
        if keyword in (".end", ".exdc"):
            ending = keyword
            break
        if keyword == ".names":
            if len(words) == 1:
                raise builder.fault(line, ".names has no signal. List the inputs, and then the output.")
            cover = _Cover(words[1:-1], words[-1], line)
        elif keyword in (".inputs", ".outputs"):
            add = builder.add_input if keyword == ".inputs" else builder.add_output
            for name in words[1:]:
                add(name, line)
        elif keyword == ".model" and not named:
            named = True
        elif keyword not in _IGNORED:
            raise builder.fault(line, _refusal(keyword))
    if cover:
        builder.add_gate(cover.output, cover.expression, cover.line)
    return ending


def _refusal(keyword: str) -> str:
    if keyword in _MEMORY:
        return f"{keyword} is memory. {MEMORY_REMEDY}"
    if keyword in _ELSEWHERE:
        return (
            f"{keyword} takes its logic from a library or another model. Flatten the circuit to .names "
            "covers, for instance with ABC's `strash; write_blif`."
        )
    if keyword == ".model":
        return "a second .model begins here. Keep one model in a file."
    return f"{quoted(keyword)} is not a BLIF keyword. {suggest(keyword, _KNOWN)}"


def _statements(text: str) -> Iterator[tuple[int, list[str]]]:
    """The words of each statement, with the line on which it starts."""
    words: list[str] = []
    first = 0
    for line, typed in enumerate(text.split("\n"), 1):
        content = typed.partition("#")[0].rstrip()
        first = first if words else line
        words += content.removesuffix("\\").split()
        if words and not content.endswith("\\"):
            yield first, words
            words = []
    if words:
        yield first, words
