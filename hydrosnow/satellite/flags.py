"""Where each value of snow cover came from."""

from enum import IntEnum


class Flag(IntEnum):
    """The first two are measurements."""

    OBSERVED = 0
    AQUA = 1  # from the afternoon pass, where the morning's saw nothing
    TIME = 2
    NEIGHBOURS = 3
    SNOW_LINE = 4
    SCREENED = 5  # seen as snow, and taken for none
    UNKNOWN = 6
