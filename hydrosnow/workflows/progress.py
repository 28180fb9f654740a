"""How a job tells of its progress."""

from collections.abc import Callable

Progress = Callable[[str, int, int], None]  # what is being done, how much of it is done, and out of how much


def silent(what: str, done: int, total: int) -> None:
    """Tell nobody."""
