"""`verify` and `compare` results as text."""

from collections.abc import Iterable

from rich.text import Text

from synclogic.analysis.readout import UNDECIDED, Readout, RowResult
from synclogic.analysis.regime import NodeMeasures
from synclogic.cli.output import new_table, say, show_table
from synclogic.results.verify import CompareResult, VerifyResult

_SYMBOLS = {"epsilon": "ε", "lag_epsilon": "ε", "gamma": "γ"}


def show_verify(result: VerifyResult) -> None:
    say(f"{result.design}: {result.method}\n", "bold")
    table = new_table("row", "output", "want", "got", ">γ", ">ε (V)", ">margin", "state", "regime", "")
    for row in result.rows:
        for position, (readout, wanted) in enumerate(zip(row.readouts, row.expected, strict=True)):
            regimes = " / ".join(dict.fromkeys(row.nodes[node].regime for node in readout.nodes))
            table.add_row(
                row.inputs if position == 0 else "",
                readout.name,
                wanted,
                *_measures(readout),
                readout.state,
                regimes,
                _judgement(readout),
            )
    show_table(table)
    show_sentences(result)
    say_verdict(result.verdict, good=result.passed)


def show_compare(result: CompareResult) -> None:
    ode, spice = result.ode, result.spice
    say(f"{result.design}: ODE beside {spice.method}\n", "bold")
    measures = (">\nγ", ">\nε (V)", ">\nmargin")
    bits = new_table("\nrow", "\noutput", "\nwant", "ODE\ngot", *measures, "SPICE\ngot", *measures, "")
    sizes = (">\nvB (V rms)", ">\nf (Hz)")
    nodes = new_table("\nrow", "\nnode", "ODE\nregime", *sizes, "SPICE\nregime", *sizes)
    for left, right in zip(ode.rows, spice.rows, strict=True):
        agreement = Text("differ", "red") if left.inputs in result.differences else Text("agree", "green")
        for position, (first, second) in enumerate(zip(left.readouts, right.readouts, strict=True)):
            row, mark = (left.inputs, agreement) if position == 0 else ("", Text())
            bits.add_row(
                row, first.name, left.expected[position], *_measures(first), *_measures(second), mark
            )
        for position, name in enumerate(left.nodes):
            row = left.inputs if position == 0 else ""
            nodes.add_row(row, name, *_size(left.nodes[name]), *_size(right.nodes[name]))
    show_table(nodes)
    show_table(bits)
    show_sentences(ode, "ODE, row")
    show_sentences(spice, "SPICE, row")
    _say_by_row("Row", ((row, each) for row, sentences in result.differences.items() for each in sentences))
    say_verdict(f"ODE    {ode.verdict}", good=ode.passed)
    say_verdict(f"SPICE  {spice.verdict}", good=spice.passed)
    say_verdict(result.verdict, good=result.agree)


def show_sentences(result: VerifyResult, prefix: str = "Row") -> None:
    """The rows' problems and warnings."""

    def sentences(row: RowResult) -> tuple[str, ...]:
        return (*row.problems, *(f"Warning: {warning}" for warning in row.warnings))

    _say_by_row(prefix, ((row.inputs, each) for row in result.rows for each in sentences(row)))


def say_verdict(verdict: str, *, good: bool) -> None:
    say(verdict, "bold green" if good else "bold red")


def _say_by_row(prefix: str, sentences: Iterable[tuple[str, str]]) -> None:
    """Each sentence once, behind the rows to which it applies."""
    rows_by_sentence: dict[str, list[str]] = {}
    for row, sentence in sentences:
        rows_by_sentence.setdefault(sentence, []).append(row)
    for sentence, rows in rows_by_sentence.items():
        say(f"{prefix}{'s' if len(rows) > 1 else ''} {', '.join(rows)}: {sentence}")
    if rows_by_sentence:
        say()


def _measures(readout: Readout) -> tuple[str, str, str, str]:
    margin = (
        "" if readout.margin_measure is None else f"{readout.margin:+.0%} {_SYMBOLS[readout.margin_measure]}"
    )
    return readout.bit, f"{readout.gamma:.3f}", f"{readout.epsilon:.3f}", margin


def _size(node: NodeMeasures) -> tuple[str, str, str]:
    return node.regime, f"{node.amplitude:.3f}", f"{node.frequency:.0f}"


def _judgement(readout: Readout) -> Text:
    if readout.bit == UNDECIDED:
        return Text("UNDECIDED", "yellow")
    return Text("ok", "green") if readout.cause is None else Text("WRONG", "red")
