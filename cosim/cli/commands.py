"""The command line. It parses and prints, and imports the rest only when a command needs it."""

import gc
import io
import os
import sys
from pathlib import Path
from typing import Annotated, Literal

import typer

from cosim.errors import CosimError, InputError, RunError
from cosim.process import (
    collect_garbage_rarely,
    interruptions_raised,
    lasting_objects,
    outlive_closed_output,
)

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)

Assignments = Annotated[
    list[str] | None,
    typer.Option(
        "--set", metavar="KEY=VALUE", help="Change a key. The value is TOML or plain text."
    ),
]


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"cosim {version('cosim')}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version.")
    ] = False,
) -> None:
    """FMI co-simulation for building control."""


@app.command()
def run(
    file: Annotated[Path, typer.Argument(help="An experiment file, or an SSP package.")],
    out: Annotated[
        Path | None, typer.Option(help="The result folder; by default a new one in results/.")
    ] = None,
    assignments: Assignments = None,
    csv: Annotated[bool, typer.Option("--csv", help="Write timeseries.csv too.")] = False,
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Replace a result in --out.")
    ] = False,
) -> None:
    """Run an experiment, and write its result folder and report."""
    with lasting_objects():
        from cosim import runner
        from cosim.cli import terminal
        from cosim.experiment.overrides import parse_assignments
        from cosim.runs.cases import load_experiment

    experiment = load_experiment(file, parse_assignments(assignments or []))
    with terminal.progress_bars() as progress:
        result = runner.run_experiment(experiment, file, out, csv, overwrite, progress)
    runner.require_complete(result)
    terminal.show_result(result)


@app.command()
def sweep(
    file: Annotated[Path, typer.Argument(help="A study file.")],
    out: Annotated[
        Path | None, typer.Option(help="The study's folder; by default results/<name>.")
    ] = None,
    assignments: Assignments = None,
    days: Annotated[
        int | None, typer.Option(min=1, help="Thin each range of days to this many.")
    ] = None,
    jobs: Annotated[
        int | None, typer.Option(min=1, help="Runs at once; by default one a core.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")
    ] = None,
) -> None:
    """Run every combination of a study. Started again, it does only what is missing."""
    from cosim.cli import terminal
    from cosim.experiment.overrides import parse_assignments
    from cosim.study import sweep as study

    out, overrides = out or Path("results", file.stem), parse_assignments(assignments or [])
    with terminal.progress_bars(log_interval=60) as progress:
        tally = study.sweep(file, out, overrides, days, jobs, scheduler, progress, terminal.say)
    print(f"{tally.runs} runs, {tally.reused} of them from before, {len(tally.failures)} failed.")
    print(f"Table: {out / 'runs.csv'}\nReport: {out / 'report.html'}")
    if tally.failures:
        raise RunError("\n".join(f"Failed with {failure}" for failure in tally.failures[:3]))


@app.command()
def check(
    files: Annotated[list[Path], typer.Argument(help="Experiment or study files.")],
    against: Annotated[
        Path | None, typer.Option(help="A stored result; for several files, a folder of them.")
    ] = None,
    update: Annotated[bool, typer.Option("--update", help="Write that reference anew.")] = False,
    assignments: Assignments = None,
    junit: Annotated[Path | None, typer.Option(help="Write JUnit XML to this file.")] = None,
    out: Annotated[Path, typer.Option(help="Where failed runs are kept.")] = Path("results"),
) -> None:
    """Smoke-test experiments. The status is 1 if a check fails, and 2 if a file is refused."""
    from cosim.check import command
    from cosim.check.junit import write_junit
    from cosim.cli import terminal
    from cosim.experiment.overrides import parse_assignments

    checks = []
    for checked in command.check(files, parse_assignments(assignments or []), against, update, out):
        terminal.show_checked(checked)
        checks.append(checked)
    if junit:
        write_junit(junit, checks)
    raise typer.Exit(max(checked.exit_status for checked in checks))


@app.command()
def doctor() -> None:
    """Prove that the compilers, FMPy, PythonFMU and each installed solver work."""
    from cosim.check.doctor import examine

    failed = False
    for part, verdict, detail in examine():
        print(f"{verdict:7}{part}: {detail}", flush=True)
        failed |= verdict == "FAILED"
    raise typer.Exit(int(failed))


@app.command()
def report(folder: Annotated[Path, typer.Argument(help="A result's or a sweep's folder.")]) -> None:
    """Draw a folder's report.html anew."""
    from cosim.reports.report import write_report
    from cosim.results.folder import REPORT, load
    from cosim.study.report import write_study_report
    from cosim.study.store import MANIFEST

    if (folder / MANIFEST).is_file():
        write_study_report(folder)
    else:
        result = load(folder)
        for part in filter(None, (result.baseline, result)):
            write_report(part)
    print(f"Report: {folder / REPORT}")


@app.command()
def compare(
    folders: Annotated[list[Path], typer.Argument(help="Two or more result folders.")],
    out: Annotated[Path | None, typer.Option(help="Plot them too, into this HTML file.")] = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace that file.")] = False,
) -> None:
    """Set runs side by side: their figures, and the settings that differ."""
    from cosim.cli import terminal
    from cosim.reports import comparison
    from cosim.results.folder import load

    if len(folders) < 2:
        raise InputError("Give two or more result folders.")
    if out and out.exists() and not overwrite:
        raise InputError(f"{out} exists. Choose another name, or add --overwrite.")
    results = list(map(load, folders))
    sections = comparison.compare(results)
    terminal.show_sections(sections)
    if out:
        comparison.write_comparison(results, sections, out)
        print(f"Plots: {out}")


@app.command()
def fit_pmv(
    season: Annotated[
        Literal["winter", "summer"] | None, typer.Option(help="By default both.")
    ] = None,
    clothing: Annotated[
        float | None, typer.Option(help="In clo; by default 1 in winter and 0.5 in summer.")
    ] = None,
    humidity: Annotated[float, typer.Option(help="Relative, in %.")] = 50,
    activity: Annotated[float, typer.Option(help="In met.")] = 1.1,
) -> None:
    """Fit the comfort model to ASHRAE 55's PMV, and print it for an experiment file."""
    from cosim import comfort_fit

    for name in [season] if season else comfort_fit.CLOTHING:
        worn = comfort_fit.CLOTHING[name] if clothing is None else clothing
        print(comfort_fit.fitted_table(name, worn, humidity, activity))


@app.command()
def build(
    source: Annotated[Path, typer.Argument(help="An experiment, a .mo file or a package folder.")],
    out: Annotated[Path, typer.Option(help="Where the FMUs go.")] = Path("fmus"),
    model: Annotated[str | None, typer.Option(help="The Modelica class to export.")] = None,
    assignments: Assignments = None,
    compiler: Annotated[
        Literal["auto", "builtin", "openmodelica"] | None,
        typer.Option(help="What builds Modelica models. By default auto."),
    ] = None,
    libraries: Annotated[
        list[Path] | None,
        typer.Option(
            "--library", "--libraries", help="A folder of Modelica libraries. It may be repeated."
        ),
    ] = None,
) -> None:
    """Export a Modelica model, or every FMU that an experiment uses."""
    from cosim.cli.scaffold import build_fmus
    from cosim.experiment.overrides import parse_assignments

    overrides = parse_assignments(assignments or [])
    for path in build_fmus(source, out, model, overrides, compiler, libraries or ()):
        print(path)


@app.command()
def inspect(
    file: Annotated[Path, typer.Argument(help="An FMU, an experiment, an SSP or a data file.")],
    assignments: Assignments = None,
    with_locals: Annotated[
        bool, typer.Option("--locals", help="List an FMU's local variables too.")
    ] = False,
    all_rows: Annotated[
        bool, typer.Option("--all", help="List every row of an FMU's long tables.")
    ] = False,
) -> None:
    """Show an FMU's ports, an experiment's wiring, or how a data file is understood."""
    from cosim.cli import terminal
    from cosim.experiment.overrides import parse_assignments
    from cosim.inspection import inspect_file

    overrides = parse_assignments(assignments or [])
    terminal.show_sections(inspect_file(file, overrides, with_locals, all_rows))


@app.command()
def identify(
    file: Annotated[Path, typer.Argument(help="An experiment file.")],
    out: Annotated[Path, typer.Option(help="The experiment to write; its plot goes beside it.")],
    log: Annotated[
        Path | None, typer.Option(help="Measurements to fit to, in place of an excitation.")
    ] = None,
    duration: Annotated[
        str | None, typer.Option(help="How long to excite the plant.", show_default="6d or 14d")
    ] = None,
    assignments: Assignments = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace those files.")] = False,
) -> None:
    """Fit the supervisor's model of each room to the excited plant, or to a log."""
    from cosim.cli import terminal
    from cosim.experiment.overrides import parse_assignments
    from cosim.identify import command, report

    with terminal.progress_bars() as progress:
        overrides = parse_assignments(assignments or [])
        found = command.identify(file, out, duration, overrides, overwrite, progress, log)
    print(found.setting)
    for table in (report.error_table(found.fits), report.model_table(found.fits)):
        print(table.text)
        terminal.show_table(table.headings, table.rows)
    for note in found.notes:
        print(f"Note: {note}")
    print(f"Plot: {out.with_suffix('.html')}\nNext: cosim run {out}")


@app.command()
def init(
    folder: Annotated[Path, typer.Argument(help="Where the files go.")],
    model: Annotated[
        Path | None, typer.Option("--from", help="An EnergyPlus model to draft an experiment for.")
    ] = None,
    weather: Annotated[Path | None, typer.Option(help="That model's EPW file.")] = None,
) -> None:
    """Write the example experiments into a folder, or a draft for an EnergyPlus model."""
    if (model is None) != (weather is None):
        raise InputError("A draft needs both --from FILE.idf and --weather FILE.epw.")
    if model and weather:
        from cosim.draft.command import write_draft

        path, draft = write_draft(folder, model, weather)
        desks = sum(room.desks for room in draft.rooms)
        print(f"{path}: rooms {len(draft.rooms)}, desks {desks}. Its comments say what is assumed.")
        print(f"Next: cosim identify {path} --out {folder / 'fitted.toml'}")
        return
    from cosim.cli.scaffold import write_examples

    for path in write_examples(folder):
        print(path)
    print(f"Next: cosim run {folder / 's3.toml'}")


def main() -> None:
    """Runs the command line, and turns an expected error into a message and an exit status."""
    # The matrices are too small to gain from threads, and idle ones spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # for a terminal that has only ASCII
    collect_garbage_rarely()
    outlive_closed_output()
    try:
        with interruptions_raised():
            app(prog_name="cosim")
    except CosimError as error:
        print(error, file=sys.stderr)
        sys.exit(error.exit_status)
    except MemoryError:
        print("The memory is used up. Shorten the run, or split large data files.", file=sys.stderr)
        sys.exit(1)
    except OSError as error:  # a full disk, mostly
        print(f"{error.filename or 'A file'}: {error.strerror or error}.", file=sys.stderr)
        sys.exit(1)
    finally:
        gc.freeze()  # spares the interpreter a last, slow collection as it exits
