"""`verify` and `compare` results as text."""

from rich.text import Text

from synclogic.analysis.readout import UNDECIDED, Readout
from synclogic.analysis.regime import NodeMeasures
from synclogic.cli.output import new_table, say, show_table
from synclogic.results.verify import CompareResult, VerifyResult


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
    say_paragraph(result.remarks)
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
    say_paragraph(ode.remarks, "ODE    ")
    say_paragraph(spice.remarks, "SPICE  ")
    say_paragraph([f"Row {row}: {each}" for row, found in result.differences.items() for each in found])
    say_verdict(f"ODE    {ode.verdict}", good=ode.passed)
    say_verdict(f"SPICE  {spice.verdict}", good=spice.passed)
    say_verdict(result.verdict, good=result.agree)


def say_paragraph(sentences: list[str], prefix: str = "") -> None:
    for sentence in sentences:
        say(prefix + sentence)
    if sentences:
        say()


def say_verdict(verdict: str, *, good: bool) -> None:
    say(verdict, "bold green" if good else "bold red")


def _measures(readout: Readout) -> tuple[str, str, str, str]:
    return readout.bit, f"{readout.gamma:.3f}", f"{readout.epsilon:.3f}", readout.margin_text


def _size(node: NodeMeasures) -> tuple[str, str, str]:
    return node.regime, f"{node.amplitude:.3f}", f"{node.frequency:.0f}"


def _judgement(readout: Readout) -> Text:
    if readout.bit == UNDECIDED:
        return Text("UNDECIDED", "yellow")
    return Text("ok", "green") if readout.cause is None else Text("WRONG", "red")
