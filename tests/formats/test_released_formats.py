"""Files as each format was released still open, whole. Never rewrite them; add a folder for a new format."""

import json
import tomllib
from pathlib import Path

import pytest

import synclogic as sl
from synclogic.design.writing import design_text

HERE = Path(__file__).parent


def assert_kept(stored, reopened, path="top"):
    """Everything stored is there unchanged. Later releases may add keys."""
    if isinstance(stored, dict):
        for key, value in stored.items():
            assert key in reopened, f"{path}.{key}"
            assert_kept(value, reopened[key], f"{path}.{key}")
    elif isinstance(stored, list):
        for index, (before, after) in enumerate(zip(stored, reopened, strict=True)):
            assert_kept(before, after, f"{path}[{index}]")
    else:
        assert stored == reopened, path


@pytest.mark.parametrize("file", sorted(HERE.glob("*/*.toml")), ids=lambda file: file.stem)
def test_designs(file):
    assert_kept(tomllib.loads(file.read_text("utf-8")), tomllib.loads(design_text(sl.load_design(file))))


@pytest.mark.parametrize("file", sorted(HERE.glob("*/*/result.json")), ids=lambda file: file.parent.name)
def test_results_and_their_traces(file, tmp_path):
    result = sl.load_result(file.parent)
    assert_kept(json.loads(file.read_text("utf-8")), json.loads(result.to_json()))
    if traces := list(file.parent.glob("*.csv")):
        sl.save_result(result, tmp_path)
        for stored in traces:
            assert (tmp_path / stored.name).read_bytes() == stored.read_bytes()


@pytest.mark.parametrize(
    ("text", "cause"), [("{", "not valid JSON"), ('{"format": 2, "kind": "verify"}', "upgrade")]
)
def test_other_files_are_refused(tmp_path, text, cause):
    (tmp_path / "result.json").write_text(text)
    with pytest.raises(sl.InputError, match=cause):
        sl.load_result(tmp_path)
