"""A chapter of the report."""

from collections.abc import Iterator

from hydrosnow.report.folder import Folder
from hydrosnow.report.parts import Section


def answer(folder: Folder) -> Iterator[str]:
    yield from ()


def sections(folder: Folder) -> Iterator[Section]:
    yield from ()
