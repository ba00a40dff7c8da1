"""What an instance can use, beyond fixed durations, minimum lags, releases and the overhead.

Each search, bound and reduction lists in `SOUND_FOR` the features that it is right for, and leaves
other instances alone. So a new feature reaches none of them until it is added to their list.
"""

from enum import Flag, auto


class Feature(Flag):
    """`Instance.features` says what each stands for."""

    MODES = auto()
    LINEAR_CRASH = auto()
    RESOURCE_CRASH = auto()
    LATEST_DATES = auto()
    MODE_RELEASES = auto()
    MODE_LAGS = auto()
    MAX_LAGS = auto()
    RENEWABLES = auto()
    NONRENEWABLES = auto()
    DUE_TIMES = auto()
    CALENDARS = auto()
    EXPANSION = auto()


OPTIONS = Feature.MODES | Feature.LINEAR_CRASH | Feature.RESOURCE_CRASH
"""With any of these, some activity can be done in several ways."""
TIME_COST = Feature.MODES | Feature.LINEAR_CRASH | Feature.LATEST_DATES
"""The time-cost trade-off problem."""
MRCPSP_MAX = (
    TIME_COST
    | (Feature.MODE_RELEASES | Feature.MODE_LAGS | Feature.MAX_LAGS)
    | (Feature.RENEWABLES | Feature.NONRENEWABLES)
    | (Feature.RESOURCE_CRASH | Feature.DUE_TIMES)
)
"""The multi-mode problem with resources and maximum lags. A new feature does not belong here."""
