"""The command line: arguments in, one workflow called, a summary printed."""

import os
import signal
import sys
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import hydrosnow
from hydrosnow import terminal
from hydrosnow.errors import BalanceError, InputError
from hydrosnow.io.atomic import check_writable, staged

if TYPE_CHECKING:
    from hydrosnow.workflows.progress import Progress

BAD_INPUT, FAULT, INTERRUPTED = 2, 1, 130
CHECKPOINT = "unfinished"  # the folder, within --out, of a search that has not ended

app = typer.Typer(no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)
importers = typer.Typer(no_args_is_help=True, rich_markup_mode=None, help="Bring in another model's set-up.")
app.add_typer(importers, name="import")

BasinFile = Annotated[Path, typer.Argument(metavar="BASIN", help="The basin file.")]
Out = Annotated[
    Path | None, typer.Option(metavar="DIR", help="The results folder. [default: results/JOB beside BASIN]")
]
Parameters = Annotated[
    Path | None, typer.Option(metavar="FILE", help="A parameters.yaml, over the basin file's values.")
]
Threads = Annotated[int | None, typer.Option(min=1, metavar="N", help="How many cores to use. [default: all]")]
StateFile = Annotated[Path | None, typer.Option("--state", metavar="FILE", help="Go on from a saved state.nc.")]
Until = Annotated[str | None, typer.Option(metavar="DATE", help="Stop at the end of this day.")]
NoReport = Annotated[bool, typer.Option("--no-report", help="Leave out report.html.")]
Quiet = Annotated[bool, typer.Option("--quiet", help="Print nothing but errors.")]


def _show_version(asked: bool) -> None:
    if asked:
        print(f"hydrosnow {hydrosnow.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    """A hydrological model for snow- and glacier-fed basins. Start with `hydrosnow demo`."""


@app.command()
def demo(
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where the inputs and results go.")] = Path("hydrosnow-demo"),
    threads: Threads = None,
    no_report: NoReport = False,
    quiet: Quiet = False,
) -> None:
    """Calibrate a synthetic Andean basin and report on it."""
    from hydrosnow.workflows.demo import copy_inputs

    calibrate(copy_inputs(out / "inputs"), out, None, threads, no_report, quiet)


@app.command()
def init(folder: Annotated[Path, typer.Argument(metavar="DIR")]) -> None:
    """Write a commented basin file to fill in."""
    from hydrosnow.workflows.init import init

    path = init(folder)
    terminal.say(f"Wrote {path}. Fill it in, then: hydrosnow check {path}")


@app.command()
def check(basin: BasinFile) -> None:
    """Say what was read and assumed, and what looks wrong."""
    from rich.console import Console

    from hydrosnow.workflows.check import check, print_check

    result = check(basin)
    print_check(result, Console())
    raise typer.Exit(BAD_INPUT if result.errors else 0)


@app.command()
def run(
    basin: BasinFile,
    out: Out = None,
    parameters: Parameters = None,
    state: StateFile = None,
    until: Until = None,
    threads: Threads = None,
    no_report: NoReport = False,
    quiet: Quiet = False,
) -> None:
    """Simulate a basin with one set of parameters."""
    job = _job("run", basin, parameters=parameters, state=state, until=until, threads=threads)
    _carry_out(job, _folder(out, basin, "run"), no_report, quiet)


@app.command()
def calibrate(
    basin: BasinFile,
    out: Out = None,
    parameters: Parameters = None,
    threads: Threads = None,
    no_report: NoReport = False,
    quiet: Quiet = False,
) -> None:
    """Fit the parameters to the gauges, and run the best set. The same command resumes an interrupted search."""
    from hydrosnow.workflows.calibration.checkpoint import BEST, discard

    folder = _folder(out, basin, "calibrate")
    checkpoint = folder / CHECKPOINT
    job = _job("calibrate", basin, parameters=parameters, threads=threads, checkpoint=checkpoint)
    try:
        _carry_out(job, folder, no_report, quiet)
    except KeyboardInterrupt:
        if (checkpoint / BEST).is_file():
            terminal.complain(f"The best set so far is in {checkpoint / BEST}. Give the same command to resume.")
        raise
    discard(checkpoint)


@app.command()
def reconstruct(
    basin: BasinFile,
    season: Annotated[int, typer.Option(metavar="YEAR", help="The melt season that starts in this year.")],
    out: Out = None,
    parameters: Parameters = None,
    threads: Threads = None,
    no_report: NoReport = False,
    quiet: Quiet = False,
) -> None:
    """Rebuild a season's snowpack backwards from satellite snow cover."""
    job = _job("reconstruct", basin, parameters=parameters, season=season, threads=threads)
    _carry_out(job, _folder(out, basin, "reconstruct"), no_report, quiet)


@app.command()
def assimilate(
    basin: BasinFile,
    season: Annotated[int | None, typer.Option(metavar="YEAR", help="Smooth this past season instead.")] = None,
    until: Until = None,
    out: Out = None,
    parameters: Parameters = None,
    threads: Threads = None,
    no_report: NoReport = False,
    quiet: Quiet = False,
) -> None:
    """Correct the model's state with snow and flow measurements, and save it for a forecast."""
    job = _job("assimilate", basin, parameters=parameters, season=season, until=until, threads=threads)
    _carry_out(job, _folder(out, basin, "assimilate"), no_report, quiet)


@app.command()
def forecast(
    basin: BasinFile,
    issued: Annotated[str, typer.Option(metavar="DATE", help="The first day; nothing from it on is read.")],
    until: Annotated[str, typer.Option(metavar="DATE", help="The last day.")],
    hindcast: Annotated[bool, typer.Option("--hindcast", help="Forecast every past year too, and score it.")] = False,
    state: StateFile = None,
    out: Out = None,
    parameters: Parameters = None,
    threads: Threads = None,
    no_report: NoReport = False,
    quiet: Quiet = False,
) -> None:
    """Forecast the volume and flow of the coming season, with their odds."""

    def job(progress: "Progress") -> "hydrosnow.Results":  # given the path, it reads the basin only up to the eve
        return hydrosnow.forecast(
            basin, issued, until, parameters, hindcast=hindcast, state=state, threads=threads, progress=progress
        )

    _carry_out(job, _folder(out, basin, "forecast"), no_report, quiet)


@app.command()
def project(
    basin: BasinFile,
    out: Out = None,
    parameters: Parameters = None,
    threads: Threads = None,
    no_report: NoReport = False,
    quiet: Quiet = False,
) -> None:
    """Run the climate scenarios against the baseline. The same command resumes a stopped job."""
    folder = _folder(out, basin, "project")
    job = _job("project", basin, parameters=parameters, threads=threads, checkpoint=folder / CHECKPOINT)
    _carry_out(job, folder, no_report, quiet)


@importers.command("vic")
def import_vic(
    global_file: Annotated[Path, typer.Argument(metavar="GLOBAL_FILE", help="The classic driver's global file.")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where basin.yaml and its tables go.")],
    routing: Annotated[
        Path | None, typer.Option(metavar="PATH", help="The Lohmann routing's input file, or folder.")
    ] = None,
) -> None:
    """Turn a VIC set-up into a basin file, and list what could not be carried over."""
    from hydrosnow.workflows.import_vic import import_vic

    for line in import_vic(global_file, out, routing):
        terminal.say(line)


@app.command()
def report(folder: Annotated[Path, typer.Argument(metavar="DIR", help="A results folder.")]) -> None:
    """Make report.html again from a results folder."""
    from hydrosnow.report.page import render

    page = render(folder)
    with staged(folder) as stage:
        (stage / "report.html").write_text(page, encoding="utf-8")
    terminal.say(f"Report: {folder / 'report.html'}")


def _folder(out: Path | None, basin: Path, job: str) -> Path:
    return out or basin.parent / "results" / job


def _job(workflow: str, basin: Path, **arguments: object) -> Callable[["Progress"], "hydrosnow.Results"]:
    return lambda progress: getattr(hydrosnow, workflow)(hydrosnow.load(basin), progress=progress, **arguments)


def _carry_out(job: Callable[["Progress"], "hydrosnow.Results"], folder: Path, no_report: bool, quiet: bool) -> None:
    check_writable(folder)
    with terminal.progress_bar(quiet) as progress:
        results = job(progress)
        results.save(folder, report=not no_report)
    if not quiet:
        terminal.show_summary(results.summary, folder)


def main() -> None:
    """Run a command. Bad input ends it with a message and exit code 2."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its idle threads would spin on the cores that ours need
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")  # a console may lack ², ° or the letters of a name
    try:
        app(prog_name="hydrosnow")
    except InputError as error:
        terminal.complain(f"Error: {error}")
        sys.exit(BAD_INPUT)
    except BalanceError as error:
        terminal.complain(f"Error: {error} No results were written. This is a fault of hydrosnow: please report it.")
        sys.exit(FAULT)
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
