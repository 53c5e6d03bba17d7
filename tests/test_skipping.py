"""With the option that CI gives, a test cannot pass in silence because a program is missing."""

import shutil
import subprocess
import sys
from pathlib import Path

FILES = {
    "test_marked.py": "@pytest.mark.skipif(True, reason='needs Graphviz')\ndef test(): ...",
    "test_inside.py": "def test(): pytest.importorskip('no_such_library')",
    "test_module.py": "pytest.importorskip('no_such_library')",
    "test_plain.py": "def test(): ...",
}


def test_each_way_to_skip_fails(tmp_path, monkeypatch):
    monkeypatch.delenv("PYTEST_ADDOPTS", raising=False)
    shutil.copy(Path(__file__).with_name("conftest.py"), tmp_path)
    for name, code in FILES.items():
        (tmp_path / name).write_text(f"import pytest\n{code}\n")
    options = "--fail-on-skip", "--continue-on-collection-errors"
    run = subprocess.run(
        [sys.executable, "-m", "pytest", *options], cwd=tmp_path, capture_output=True, text=True
    )
    assert "1 failed, 1 passed, 2 errors" in run.stdout
    assert "No test may be skipped. Skipped: needs Graphviz" in run.stdout
    assert run.returncode == 1
