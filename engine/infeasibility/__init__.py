"""Why a request has no schedule, and what would give it one."""
