"""One run of a case, from its start."""

import json
from collections.abc import Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from cosim import files
from cosim.components.kelvin import refuse_false_kelvin, refuse_undeclared_kelvin
from cosim.experiment.document import as_toml
from cosim.master.loop import Master
from cosim.reports.report import write_report
from cosim.results import component_files
from cosim.results import folder as layout
from cosim.results.folder import Result
from cosim.results.timeseries import write_csv
from cosim.runs.cases import Case, blamed_on
from cosim.runs.record import Record
from cosim.runs.summary import summarise


class Episode(ExitStack):
    """A case's components, initialised, and the record of their steps. Close it to free them."""

    def __init__(self, case: Case) -> None:
        super().__init__()
        self.case, assembly = case, case.assembly
        self.forecast_signals = set(assembly.forecast_signals)
        """The signals whose forecast a component or the caller has asked for."""
        assembly.caller.reset()
        with ExitStack() as stack, blamed_on(case.path):
            self.record = stack.enter_context(Record(assembly))
            master = Master(assembly.system, assembly.wiring, self.record.add)
            self.master = stack.enter_context(master)
            values = self.master.signals() if assembly.configured else {}
            for component in assembly.configured:
                refuse_undeclared_kelvin(component, assembly.wiring, values)
                refuse_false_kelvin(component, assembly.wiring, values)
            self.push(stack.pop_all())

    def write_experiment(self, folder: Path) -> None:
        """Writes the experiment, as it runs, into a result folder."""
        text = layout.STORED_HEADING + as_toml(self.case.experiment)
        files.write_text(folder / layout.EXPERIMENT, text)

    def save(self, folder: Path) -> dict[str, Any]:
        """Writes the finished steps into a result folder, and returns their summary."""
        self.master.flush()
        self.record.save(folder)
        summary = summarise(self.case, self.master, self.record, self.forecast_signals)
        for component in self.case.assembly.system.components:
            log, written = str(component.model.log.text), component.model.written_files()
            for place in component_files.keep(folder, component.name, log, written):
                summary.setdefault(component_files.SUMMARY_KEY, []).append(place)
        return summary


def complete_folder(folder: Path, summary: Mapping[str, Any], csv: bool, report: bool) -> Result:
    """Adds the summary, which marks a folder as a result, and what is made from the result."""
    files.write_text(folder / layout.SUMMARY, json.dumps(summary, indent=2, allow_nan=False) + "\n")
    if csv:
        write_csv(folder / layout.TIMESERIES, folder / layout.CSV)
    if report:
        write_report(Result(folder))
    return Result(folder)
