"""`pytest --require`, on which CI relies to notice a tool that is missing."""

import os
import subprocess
import sys
from pathlib import Path

SKIPPING = """
import pytest

def test_named_in_the_reason():
    pytest.importorskip("absent_tool")

@pytest.mark.skipif(True, reason="no licence")
def test_absent_tool_in_the_name():
    pass

def test_of_something_else():
    pytest.skip("no data")
"""


def test_only_the_skips_of_a_required_tool_fail(tmp_path):
    (tmp_path / "test_each.py").write_text(SKIPPING)
    (tmp_path / "test_whole.py").write_text("import pytest\npytest.importorskip('absent_tool')")

    def outcome(*options):
        done = subprocess.run(
            [sys.executable, "-m", "pytest", "-p", "required_tools", *options],
            cwd=tmp_path,
            env=os.environ | {"PYTHONPATH": str(Path(__file__).parent)},
            capture_output=True,
            text=True,
        )
        return done.returncode, done.stdout.splitlines()[-1].strip("= ").partition(" in ")[0]

    assert outcome() == (0, "4 skipped")
    required = outcome("--require=Absent_Tool", "--continue-on-collection-errors")
    assert required == (1, "1 failed, 1 skipped, 2 errors")
