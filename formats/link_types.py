"""A link's type from the ends that it ties."""

from paretime import v1

LINK_TYPES = {
    (True, False): v1.LINK_TYPE_UNSPECIFIED,
    (False, False): v1.LINK_TYPE_START_TO_START,
    (True, True): v1.LINK_TYPE_FINISH_TO_FINISH,
    (False, True): v1.LINK_TYPE_START_TO_FINISH,
}
"""By whether it runs from a finish, and to a finish. Finish to start is the default."""
