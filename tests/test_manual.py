"""The examples in the README and the manual work as printed."""

import re
import shlex
from pathlib import Path

import pytest
from support import ROOT

import synclogic as sl

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def examples(language):
    return [
        pytest.param(code, id=f"{page.stem}-{number}")
        for page in PAGES
        for number, code in enumerate(
            re.findall(rf"```{language}\n(.*?)```", page.read_text("utf-8"), re.DOTALL)
        )
    ]


@pytest.mark.parametrize("code", examples("console"))
def test_commands(cli, code):
    for line in re.findall(r"^\$ synclogic (.*)", code, re.MULTILINE):
        outcome = cli(*shlex.split(line, comments=True))
        assert outcome.status == 0, f"{line}\n{outcome.out}{outcome.err}"


@pytest.mark.parametrize("code", examples("python"))
def test_python(code, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    exec(code, {})
    assert capsys.readouterr().out


@pytest.mark.parametrize("code", examples("toml"))
def test_designs(code, tmp_path):
    (tmp_path / "example.toml").write_text(code, encoding="utf-8")
    assert sl.verify(tmp_path / "example.toml", engine="ode").passed


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = Path(page.parent, file) if file else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [
                re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings
            ]
