"""Which ends of its two activities each link type ties."""

from paretime import v1

LINK_ENDS: dict[int, tuple[bool, bool]] = {
    v1.LINK_TYPE_UNSPECIFIED: (True, False),
    v1.LINK_TYPE_FINISH_TO_START: (True, False),
    v1.LINK_TYPE_START_TO_START: (False, False),
    v1.LINK_TYPE_FINISH_TO_FINISH: (True, True),
    v1.LINK_TYPE_START_TO_FINISH: (False, True),
}
"""For each type: whether it runs from the predecessor's finish, and to the successor's finish."""
