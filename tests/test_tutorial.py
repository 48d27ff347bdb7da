"""Follows docs/tutorial.md as a reader would."""

import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import cosim
from support import ROOT


@pytest.mark.slow
def test_every_command_of_the_tutorial_runs_and_does_what_it_says(tmp_path):
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}"}
    text = (ROOT / "docs/tutorial.md").read_text()
    for lead, language, block in re.findall(r"([^\n]*)\n\n```(\w+)\n(.*?)```", text, re.DOTALL):
        if language == "sh":
            subprocess.run(["sh", "-ec", block], cwd=tmp_path, env=environment, check=True)
        else:
            with (tmp_path / re.search(r"`(study/\S+)`:$", lead)[1]).open("a") as file:
                file.write(f"\n{block}")
    first, insulated, damper, stepped = (
        cosim.load(tmp_path / "results" / name)
        for name in ("first", "insulated", "damper", "stepped")
    )
    assert insulated.summary["energy_kwh"]["total"] < 0.8 * first.summary["energy_kwh"]["total"]
    table = damper.timeseries
    np.testing.assert_allclose(table["meeting.flow"], (11 - table["boardroom.T"] / 2).clip(0, 2))
    assert set(stepped.timeseries["offices.flow"]) == {0.3, 1}
