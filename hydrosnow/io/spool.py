"""Arrays of time × units that go to a temporary file when they are large."""

import io
import mmap
import tempfile
import weakref
from typing import IO

import numpy as np

IN_MEMORY = 16_000_000  # bytes


class Spool:
    """Rows in single precision, written once in order."""

    def __init__(self, rows: int, columns: int) -> None:
        self.shape = (rows, columns)
        self._file: IO[bytes] = io.BytesIO() if 4 * rows * columns <= IN_MEMORY else tempfile.TemporaryFile()  # noqa: SIM115
        weakref.finalize(self, self._file.close)

    def append(self, rows: np.ndarray) -> None:
        self._file.write(rows.astype(np.float32).tobytes())

    def read(self, first: int, stop: int) -> np.ndarray:
        """A copy of some rows."""
        self._file.seek(4 * first * self.shape[1])
        count = (min(stop, self.shape[0]) - first) * self.shape[1]
        return np.frombuffer(self._file.read(4 * count), np.float32).reshape(-1, self.shape[1])

    def array(self) -> np.ndarray:
        """All rows, read-only; from a file they are read only as they are used."""
        if isinstance(self._file, io.BytesIO):
            return self.read(0, self.shape[0])
        self._file.flush()
        return np.frombuffer(mmap.mmap(self._file.fileno(), 0, access=mmap.ACCESS_READ), np.float32).reshape(self.shape)
