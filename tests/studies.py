"""Writes study files for the tests of sweeps."""

import shutil

from support import EXPERIMENTS

SHORT = """
base = "s1.toml"
[set]
run.duration = "30min"
run.start = 2013-01-15T10:00:00
control.baseline = "none"
control.horizon = "1h"
"""


def study(folder, text):
    shutil.copy(EXPERIMENTS / "s1.toml", folder)
    (folder / "study.toml").write_text(text)
    return folder / "study.toml"
