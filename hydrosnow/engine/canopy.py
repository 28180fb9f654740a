"""How a soil's canopy changes what any snow scheme gets."""

from hydrosnow.engine.scheme import names
from hydrosnow.physics.compile import process
from hydrosnow.physics.lanes import LANES, Block, Now
from hydrosnow.physics.phase import split_precipitation

FIELDS = names("intercepted_snow intercepted_rain open_precipitation open_snowfall")
SHELTER = names("canopy_shade canopy_closure canopy_shelter")  # read by the schemes that use light and wind
SWITCHES = names("phase_in_forcing")
PHASE_PARAMETERS = names("snow_temperature snow_ramp")


@process
def phase_by_temperature(block: Block, now: Now) -> None:
    """For a snow scheme that declares no `phase` of its own."""
    split_precipitation(block)


@process
def pass_canopy(block: Block, now: Now) -> None:
    """Leave the snow scheme what gets through, with its phase settled."""
    block.phase_in_forcing, block.snowfall_given = block.snowfall_given, 1.0
    for i in range(LANES):
        block.open_precipitation[i], block.open_snowfall[i] = block.precipitation[i], block.snowfall[i]
        block.precipitation[i] -= block.intercepted_snow[i] + block.intercepted_rain[i]
        block.snowfall[i] -= block.intercepted_snow[i]


@process
def leave_canopy(block: Block, now: Now) -> None:
    """The ledger and the results count what fell from the sky."""
    block.snowfall_given = block.phase_in_forcing
    for i in range(LANES):
        block.precipitation[i], block.snowfall[i] = block.open_precipitation[i], block.open_snowfall[i]
