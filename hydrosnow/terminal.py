"""What the command line prints."""

import re
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any


def _plain(text: str) -> str:
    """Users' names and values must not drive the terminal."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "?", text)


def say(text: str) -> None:
    """A line of results."""
    print(_plain(text))


def complain(text: str) -> None:
    """A line about a problem."""
    print(_plain(text), file=sys.stderr)


@contextmanager
def progress_bar(quiet: bool) -> Iterator[Callable[[str, int, int], None]]:
    """A bar on a terminal, and nothing in a log."""
    if quiet or not sys.stderr.isatty():
        yield lambda *_: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeRemainingColumn

    columns = (TextColumn("{task.description}", markup=False), BarColumn(), TaskProgressColumn(), TimeRemainingColumn())
    with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("Reading, and on a first run compiling", total=None)
        yield lambda what, done, total: bar.update(task, description=what, completed=done, total=total)


def show_summary(summary: Mapping[str, Any], folder: Path) -> None:
    """The few lines that say how a job went."""
    first, last = summary["periods"]["run"]
    say(f"{summary['name']}: {summary['area_km2']:,.0f} km² in {summary['units']:,} units, {first} to {last}")
    for line in summary.get("headlines", ()):
        say(line)
    if search := summary.get("calibration"):
        say(f"Calibrated by {search['algorithm'].upper()}: {search['runs']:,} runs in {search['seconds']:.1f} s")
    for gauge, periods in summary.get("scores", {}).items():
        for period, score in periods.items():
            efficiencies = f"NSE {score['nse']:.3f}  log-NSE {score['log_nse']:.3f}  KGE {score['kge']:.3f}"
            say(f"  {gauge}, {period + ':':<12} {efficiencies}  bias {score['bias']:+.1f}%")
    if balance := summary.get("balance"):
        terms = ", ".join(f"{name.replace('_', ' ')} {value:,.0f}" for name, value in balance["mm_a_year"].items())
        say(f"Water balance, mm a year: {terms}; residual {balance['residuals']['basin']:.0e}")
    for kind, label in (("filled", "Filled"), ("estimated", "Estimated"), ("warnings", "Warning")):
        for note in summary[kind]:
            say(f"{label}: {note}")
    report = folder / "report.html"
    say(f"Results: {folder}" + (f"\nReport:  {report}" if report.is_file() else ""))
