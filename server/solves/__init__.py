"""One solve, across its attempts."""
