"""Outputs that appear whole or not at all."""

import os
import shutil
import signal
import tempfile
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from hydrosnow.errors import InputError


def check_writable(folder: Path) -> None:
    """Refuse a folder that cannot take results, before the work is done."""
    existing = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
    if not existing.is_dir():
        raise InputError("it is a file, so no results folder can be made there.", "Give another --out.", existing)
    if not os.access(existing, os.W_OK | os.X_OK):
        raise InputError("the folder cannot be written to.", "Give another --out.", existing)


@contextmanager
def staged(folder: Path, inputs: Iterable[Path] = (), outdated: Iterable[str] = ()) -> Iterator[Path]:
    """An empty folder to write in, whose content moves into `folder` once all of it is written.

    What is named in `outdated` goes at the same time. The user's other files stay, and no input is ever replaced.
    """
    check_writable(folder)
    stage = None
    try:
        folder.mkdir(parents=True, exist_ok=True)
        stage = Path(tempfile.mkdtemp(prefix=".writing-", dir=folder))
        (new := stage / "new").mkdir()
        yield new
        fresh = sorted(path.name for path in new.iterdir())
        for path in inputs:
            for name in fresh:
                if path.resolve().is_relative_to((folder / name).resolve()):
                    raise InputError("the results would overwrite this input.", "Give another --out.", path)
        kept = {path.resolve() for path in inputs}
        stale = [name for name in outdated if name not in fresh and (folder / name).resolve() not in kept]
        with _uninterrupted():
            _swap(folder, stage, fresh, stale)
    except (OSError, RuntimeError) as error:
        if isinstance(error, RuntimeError) and "NetCDF" not in str(error):  # its way of saying that the disk is full
            raise
        cause = getattr(error, "strerror", None) or error
        mend = (
            "Free some space, close programs that hold these files, or give another --out. Earlier results are whole."
        )
        raise InputError(f"the results could not be written ({cause}).", mend, folder) from None
    finally:
        if stage:
            shutil.rmtree(stage, ignore_errors=True)


def _swap(folder: Path, stage: Path, fresh: list[str], stale: list[str]) -> None:
    """Put the old aside and the new in; if one move fails, undo them all."""
    (old := stage / "old").mkdir()
    moves = [(folder / name, old / name) for name in fresh + stale if os.path.lexists(folder / name)]
    moves += [(stage / "new" / name, folder / name) for name in fresh]
    for done, (source, target) in enumerate(moves):
        try:
            source.replace(target)
        except OSError:
            for back, moved in reversed(moves[:done]):
                with suppress(OSError):
                    moved.replace(back)
            raise


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Hold Ctrl-C and a request to end until the moves are done."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    caught: list[int] = []
    usual = {kind: signal.signal(kind, lambda got, _: caught.append(got)) for kind in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield
    finally:
        for kind, handler in usual.items():
            signal.signal(kind, handler)
        for number in caught[:1]:
            signal.raise_signal(number)
