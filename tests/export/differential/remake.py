"""Simulates the models with omc, and stores its results. `--all` also repeats unchanged models."""

import csv
import json
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from export.differential.suite import STEP, STEPS, STORED, cases

# Conda's omc needs the compiler that came with it.
COMPILER = shutil.which("x86_64-conda-linux-gnu-cc") or "cc"
SCRIPT = """
loadFile("Case.mo");
// This optimisation loses energy between the parallel walls of ConnectedRooms.
setCommandLineOptions("--preOptModules-=resolveLoops");
setCompiler("{compiler}");
setCFlags(getCFlags() + " -O0");
simulate(Case, stopTime={stop}, numberOfIntervals={steps}, tolerance=1e-11, outputFormat="csv",
  simflags="-noEventEmit -maxStepSize=20");
getErrorString();
"""


def simulate(case, folder):
    """Returns the values of each output, or omc's reason to reject the model."""
    modifiers = ", ".join(f"{name}={value}" for name, value in case.parameters.items())
    (folder / "Case.mo").write_text(
        f"{case.text}model Case extends {case.name}({modifiers}); end Case;"
    )
    (folder / "run.mos").write_text(
        SCRIPT.format(compiler=COMPILER, stop=STEP * STEPS, steps=STEPS)
    )
    log = subprocess.run(["omc", "run.mos"], cwd=folder, capture_output=True, text=True).stdout
    if "The simulation finished successfully" not in log:
        reason = re.search(
            r"Error: (?!Error building)(.*)|LOG_\w+ +\| (?:error|debug) +\| (.*)", log
        )
        if not reason or "Error building simulator" in log:
            sys.exit(f"omc failed on {case.name} for another cause than the model:\n{log}")
        return {"rejected": reason[1] or reason[2]}
    declared = re.findall(
        r'<ScalarVariable\s+name = "([^".]+)"[^>]*causality = "output"',
        (folder / "Case_init.xml").read_text(),
    )
    with (folder / "Case_res.csv").open() as file:
        rows = {round(float(row["time"]), 3): row for row in csv.DictReader(file)}
    times = [STEP * i for i in range(STEPS + 1)]
    return {"outputs": {n: [float(f"{float(rows[t][n]):.10g}") for t in times] for n in declared}}


def main():
    known = json.loads(STORED.read_text()) if STORED.exists() and "--all" not in sys.argv else {}
    version = subprocess.check_output(["omc", "--version"], text=True).strip()
    results = {case.name: known[case.name] for case in cases() if case.name in known}
    for case in cases():
        if results.get(case.name, {}).get("digest") != case.digest:
            with tempfile.TemporaryDirectory() as folder:
                found = simulate(case, Path(folder))
            results[case.name] = {"digest": case.digest, "omc": version, **found}
            print(case.name, found.get("rejected", "ran"), flush=True)
        lines = [f"{json.dumps(name)}: {json.dumps(results[name])}" for name in sorted(results)]
        STORED.write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    main()
