"""A study whose runs can be held up or made to crash."""

import pytest

import probe
from studies import study

GATED = """
import os, pathlib, signal, time
from cosim import Controller, Output, Parameter

class Gated(Controller):
    number = Parameter("1")
    y = Output("1")

    def start(self):
        if self.number < 0:
            os.kill(os.getpid(), signal.SIGSEGV)
        folder = pathlib.Path(os.environ["GATES"])
        (folder / f"at{self.number:.0f}").write_text(f"{os.getpid()} {os.getppid()}")
        while (folder / f"gate{self.number:.0f}").exists():
            time.sleep(0.05)

    def step(self, time, length):
        self.y = 10 * self.number
"""


@pytest.fixture
def gated(tmp_path, monkeypatch):
    """A study whose run n waits while a file gate<n> exists, and crashes if n is negative."""
    monkeypatch.setenv("GATES", str(tmp_path))
    (tmp_path / "gated.py").write_text(GATED)
    probe.experiment(tmp_path, {"c": {"controller": "gated.py"}})
    return lambda numbers: study(
        tmp_path, f'base = "plain.toml"\nvary."components.c.parameters.number" = {numbers}'
    )
