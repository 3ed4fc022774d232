import os
import subprocess
import sys
import zipfile

from support import BRIEF_OPTIONS, ROOT

import synclogic


def test_every_public_name_resolves_and_is_documented():
    manual = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    for name in synclogic.__all__:
        assert getattr(synclogic, name).__doc__
        assert f"`{name}" in manual


def test_the_wheel_needs_nothing_from_the_checkout(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
    script = "import synclogic.cli.main as cli; print(cli.__file__); cli.main()"
    output = subprocess.check_output(
        [sys.executable, "-c", script, "verify", "chua-xnor", "--rows=11", "--out=run", *BRIEF_OPTIONS],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": "site"},
        encoding="utf-8",
    )
    assert output.startswith(str(tmp_path / "site"))
    assert "PASS" in output
