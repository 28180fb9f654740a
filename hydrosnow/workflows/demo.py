"""`hydrosnow demo`: the inputs of a synthetic basin, for the user to keep and try things on."""

import shutil
from pathlib import Path

from hydrosnow.errors import InputError
from hydrosnow.io.atomic import staged
from hydrosnow.resources import shipped


def copy_inputs(folder: Path) -> Path:
    """Put the demo's files in a folder, and give its basin file. Files that the user has changed are not replaced."""
    originals = sorted(path for path in (shipped("forcings") / "demo").iterdir() if path.is_file())
    for original in originals:
        copy = folder / original.name
        if copy.exists() and not (copy.is_file() and copy.read_bytes() == original.read_bytes()):
            mend = f"Give the demo another --out, or go on with your own: hydrosnow calibrate {folder / 'basin.yaml'}"
            raise InputError("it differs from the demo's file, which would replace it.", mend, copy)
    with staged(folder) as stage:
        for original in originals:
            shutil.copyfile(original, stage / original.name)
    return folder / "basin.yaml"
