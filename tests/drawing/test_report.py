import base64
import io
from html.parser import HTMLParser

import numpy as np
import pytest
from matplotlib.figure import Figure
from PIL import Image
from support import BRIEF

import synclogic as sl

HOSTILE = "<script>alert(1)</script> $x^$ & co"


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.links, self.text = [], [], ""
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        if self.tags and self.tags[-1] not in ("style", "title"):
            self.text += data + " "


@pytest.fixture(scope="module")
def comparison():
    design = sl.load_design("chua-xnor", BRIEF).model_copy(update={"name": HOSTILE, "description": HOSTILE})
    return sl.compare(design, rows="01,11", opamp="behavioural", jobs=1)


def test_the_report_is_self_contained_in_order_and_escaped(comparison, tmp_path):
    sl.save_result(comparison, tmp_path)
    html = (tmp_path / "report.html").read_text(encoding="utf-8")
    page = Page(html)
    assert "script" not in page.tags
    assert HOSTILE in page.text
    assert "url(" not in html
    assert all(link.startswith("data:") for link in page.links)
    order = [
        comparison.verdict,
        "Truth table",
        "Traces",
        "XY mode",
        "Attractors",
        "Schematic",
        "Parts",
        "R5_A1",
    ]
    places = [page.text.index(words) for words in order]
    assert places == sorted(places)
    for each in comparison.engines:
        assert each.rows[0].readouts[0].margin_text in page.text
    pictures = [
        base64.b64decode(link.partition(",")[2]) for link in page.links if link.startswith("data:image/png")
    ]
    assert len(pictures) == 4
    assert all(np.asarray(Image.open(io.BytesIO(png)).convert("L")).std() > 10 for png in pictures)


def test_the_xy_plot_shows_the_traces_of_both_engines(comparison):
    figure = sl.plot(comparison, "xy")
    assert isinstance(figure, Figure)
    traces = [trace for each in comparison.engines for trace in each.traces]
    for axes, trace in zip(figure.axes, traces, strict=True):
        assert np.array_equal(axes.lines[0].get_xydata(), np.c_[trace["A1.vB"], trace["A2.vB"]])
    with pytest.raises(sl.InputError, match="Did you mean 'attractors'"):
        sl.plot(comparison, "attractor")


def test_results_and_figures_display_in_jupyter(comparison):
    for result in (comparison, comparison.ode):
        page = Page(result._repr_html_())
        assert result.verdict in page.text
        assert "table" in page.tags
        assert "script" not in page.tags
    assert sl.plot(comparison.ode)._repr_png_().startswith(b"\x89PNG")


def test_a_result_too_short_to_judge_still_gets_its_report(tmp_path):
    result = sl.verify(sl.load_design("chua-xnor", {"window": "0.3ms"}), engine="ode", rows="00")
    sl.save_result(result, tmp_path)
    assert "FAIL" in (tmp_path / "report.html").read_text(encoding="utf-8")
