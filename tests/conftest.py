import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=50)
settings.load_profile("seeded")

DATA = Path(os.environ.get("HYDROSNOW_DATA") or Path(__file__).parents[2] / "shared" / "data").resolve()
os.environ["HYDROSNOW_DATA"] = str(DATA)


def pytest_runtest_setup(item):
    if item.get_closest_marker("realdata") and not DATA.is_dir():
        pytest.skip("the real data is absent: set HYDROSNOW_DATA to its folder")


@pytest.fixture(scope="session")
def data():
    """The folder of real data, for tests marked `realdata`."""
    return DATA
