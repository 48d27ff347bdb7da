"""Helpers for tests that watch processes."""

import time
from contextlib import suppress
from pathlib import Path


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def children_of(pid, module=b"cosim.fmi.child"):
    """The ids of the processes in which a master runs its isolated FMUs."""
    found = []
    for listed in Path(f"/proc/{pid}/task").glob("*/children"):
        with suppress(FileNotFoundError, ProcessLookupError):  # a thread may end meanwhile
            found += listed.read_text().split()
    return [c for c in found if module in Path(f"/proc/{c}/cmdline").read_bytes()]


def has_ended(pid):
    try:
        return "State:\tZ" in Path(f"/proc/{pid}/status").read_text()
    except (FileNotFoundError, ProcessLookupError):
        return True
