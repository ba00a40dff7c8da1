"""The stated limits on input, and the defaults that callers and the service must agree on."""

MAX_ACTIVITIES = 20_000
MAX_MODES = 200
MAX_LINKS = 500_000
MAX_RESOURCES = 1_000
MAX_BYTES = 64 * 2**20
MAX_THREADS = 256
MAX_FAULTS = 100

DEFAULT_TIME_LIMIT = 10.0
DEFAULT_MAX_SCHEDULES = 50
