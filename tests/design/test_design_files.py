import contextlib
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

import synclogic as sl
from synclogic.design.loading import parse_design
from synclogic.design.writing import copy_design, design_text

TEXT = """\
format = 1
name = "pair"  # 25 °C
[defaults.chua]
r5 = "1.65k"
c2 = "0,1µF"
[nodes.A1]
model = "chua"
[nodes.A2]
model = "chua"
r1 = 222
[[couplings]]
source = "A1"
target = "A2"
r = "4k7"
[inputs.a]
source = "A2"
target = "A1"
r = "1Meg"
[outputs.out]
nodes = ["A1", "A2"]
one = ["complete"]
[truth_table]
0 = "1"
1 = "0"
"""


def in_python():
    return sl.Design(
        name="pair",
        nodes={"A1": sl.ChuaOscillator(r5=1650), "A2": sl.ChuaOscillator(r1a=222, r1b="222 Ω")},
        couplings=[sl.ChuaCoupling(source="A1", target="A2", r=4700)],
        inputs={"a": sl.ChuaInput(source="A2", target="A1", r="1M")},
        outputs={"out": sl.SyncReadout(nodes=("A1", "A2"), one="complete")},
        truth_table={"0": "1", "1": 0},
    )


def load(tmp_path, data):
    path = tmp_path / "my.toml"
    path.write_bytes(data if isinstance(data, bytes) else data.encode())
    return sl.load_design(path)


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_a_file_however_saved_equals_the_python_design(tmp_path, encoding, line_end):
    assert load(tmp_path, TEXT.replace("\n", line_end).encode(encoding)) == in_python()


def test_one_windows_byte_does_not_spoil_a_utf8_file(tmp_path):
    assert load(tmp_path, TEXT.encode() + "# café".encode("cp1252")) == in_python()


def test_letter_case_does_not_matter(tmp_path):
    text = TEXT.replace("r5", "R5").replace("[nodes", "[Nodes").replace('"chua"', '"Chua"')
    text = text.replace('source = "A1"', 'From = "a1"').replace('["A1", "A2"]', '["a1", "a2"]')
    assert load(tmp_path, text.replace("complete", "COMPLETE")) == in_python()


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("r1 = 222", "ers = 30", "nodes.A2.ers: unknown key. Did you mean 'esr'?"),
        ("[[couplings]]", "[[coupling]]", "coupling: unknown key. Did you mean 'couplings'?"),
        ('"1.65k"', '"-1.65k"', "defaults.chua.r5: -1.65 kΩ is negative"),
        ('"1.65k"', '"10nF"', "defaults.chua.r5: '10nF' is a capacitance"),
        ('"1.65k"', "nan", "defaults.chua.r5: nan is not a resistance"),
        ('"1.65k"', "1.65", "defaults.chua.r5: 1.65 Ω is out of range"),
        ('"1.65k"', "1.65k", 'line 4: .* Put the value in double quotes: r5 = "1.65k"'),
        ('"1.65k"', "“1.65k”", "line 4: .* Use straight quotes"),
        ('"0,1µF"', "100", "defaults.chua.c2: 100 F is out of range"),
        ("r1 = 222", "r1 = 222\nR1 = 3", "nodes.A2.R1: is given twice"),
        ("r1 = 222", "r1 = 222\nr1 = 3", "line 11: .* given twice"),
        ("r1 = 222", "r1 = -5", "nodes.A2.r1: -5 Ω is negative"),
        ("r1 = 222", "supply = 9", "nodes.A2.supply: A1 and A2 share rails"),
        ('target = "A2"', 'target = "A22"', r"couplings\[1\].target: there is no node 'A22'. Did you mean 'A2'"),
        ('target = "A2"', 'target = "A1"', "joins A1.vB to itself"),
        ('r = "4k7"\n', "", r"couplings\[1\].r: is missing"),
        ("[nodes.A2]", "[nodes.a1]", "nodes.a1: differs from 'A1' only in letter case"),
        ("[nodes.A2]", '[nodes."A2\\n.end"]', "cannot be a name"),
        ("[nodes.A2]", '[nodes."A2\\n"]', "cannot be a name"),
        ('"pair"', '"pair\\n.control"', "name: .* cannot be a name or label"),
        ('model = "chua"\nr1', 'model = "chau"\nr1', "nodes.A2.model: .* Did you mean 'chua'"),
        ('["A1", "A2"]', '["A1", "a1"]', "outputs.out.nodes: must name two different nodes"),
        ('["complete"]', '["compleet"]', "Did you mean 'complete'"),
        ('["complete"]', "[]", "would make the bit a constant"),
        ('1 = "0"\n', "", 'truth_table: row "1" is missing'),
        ('1 = "0"', '11 = "0"', "truth_table.11: a row is one 0 or 1 for each input"),
        ('1 = "0"', '1 = "2"', "truth_table.1: '2' must be"),
        ('0 = "1"\n1 = "0"', '0 = "-"\n1 = "-"', "accepts any output"),
        ("format = 1", "format = 2\nnovel = 1", "format: is 2, .* upgrade"),
        ("format = 1", "", "format: is missing"),
        ("format = 1", "My gate\nformat = 1", "line 1: .* start the line with #"),
    ],
)  # fmt: skip
def test_a_fault_is_one_line_with_file_field_and_remedy(tmp_path, old, new, message):
    assert old in TEXT
    with pytest.raises(sl.InputError, match=message) as caught:
        load(tmp_path, TEXT.replace(old, new))
    assert str(caught.value).startswith(str(tmp_path / "my.toml"))
    assert "\n" not in str(caught.value)


@given(st.integers(0, len(TEXT)), st.integers(0, 12), st.text('[]"=\n.,1ax{} ', max_size=3))
def test_a_damaged_file_loads_or_gives_an_input_error(start, length, inserted):
    with contextlib.suppress(sl.InputError):
        design = parse_design(TEXT[:start] + inserted + TEXT[start + length :], "my.toml")
        assert parse_design(design_text(design), "again.toml") == design


def test_files_that_are_not_designs(tmp_path):
    with pytest.raises(sl.InputError, match="not a text file"):
        load(tmp_path, bytes(range(256)))
    with pytest.raises(sl.InputError, match="cannot be read"):
        sl.load_design(tmp_path)
    with pytest.raises(sl.InputError, match="Did you mean 'chua-xnor'"):
        sl.load_design("chua-xnorr")


def test_python_gets_the_same_errors():
    with pytest.raises(sl.InputError, match="ChuaOscillator: r5: -1 Ω is negative"):
        sl.ChuaOscillator(r5=-1)


@pytest.mark.parametrize("design", sl.list_designs(), ids=lambda design: design.name)
def test_builtins_survive_saving(tmp_path, design):
    sl.save_design(design, tmp_path / "copy.toml")
    assert sl.load_design(tmp_path / "copy.toml") == design


def test_a_copy_keeps_comments_and_overwrites_nothing(tmp_path):
    load(tmp_path, TEXT.encode("utf-16"))
    copy_design(tmp_path / "my.toml", tmp_path / "second.toml")
    copied = (tmp_path / "second.toml").read_text(encoding="utf-8")
    assert copied == TEXT.replace('"pair"', '"second"')
    with pytest.raises(sl.InputError, match="already exists"):
        copy_design("chua-and", tmp_path / "second.toml")
    assert (tmp_path / "second.toml").read_text(encoding="utf-8") == copied


def test_keys_reach_one_value_or_all_of_a_kind():
    values = {
        "r5": "1.7k",
        "a1.R5": "1k8",
        "r1": 200,
        "rint": "25k",
        "A1-C": "1M",
        "in3.r": 470,
        "and.gamma": 0.9,
    }
    hub = sl.load_design("chua-hub", values | {"window": "0.2 s"})
    assert [node.r5 for node in hub.nodes.values()] == [1800] + [1700] * (len(hub.nodes) - 1)
    assert {(node.r1a, node.r1b) for node in hub.nodes.values()} == {(200, 200)}
    assert [link.r for link in hub.couplings if link.label == "rint"] == [1e6] + [25e3] * 7
    assert (hub.inputs["in3"].r, hub.outputs["and"].gamma, hub.outputs["xnor"].gamma) == (470, 0.9, 0.85)
    assert hub.simulation.window == 0.2


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("A1.r55", 1, "Did you mean 'A1.r5'"),
        ("c1", "1k5Ω", "c1: '1k5Ω' is a resistance"),
        ("A1.supply", 9, "rails"),
        ("in1.source", "A2", "wiring cannot be set"),
    ],
)
def test_bad_changes(key, value, message):
    with pytest.raises(sl.InputError, match=re.escape(message)):
        sl.load_design("chua-xnor", {key: value})
