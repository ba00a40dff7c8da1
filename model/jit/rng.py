"""Seeded random numbers for kernels (SplitMix64). Each search owns its state."""

import numpy as np
from numpy.typing import NDArray

from paretime.model.jit.kernel import inlined

Rng = NDArray[np.uint64]


def seeded_rng(*seeds: int) -> Rng:
    """Return a fresh state. Different seeds give independent streams."""
    return np.random.SeedSequence(seeds).generate_state(1, np.uint64).astype(np.uint64)


@inlined
def bits(rng: Rng) -> int:
    """Return 32 random bits."""
    rng[0] += np.uint64(0x9E3779B97F4A7C15)
    mixed = (rng[0] ^ (rng[0] >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    mixed = (mixed ^ (mixed >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64(mixed >> np.uint64(32))  # type: ignore[return-value]


@inlined
def below(rng: Rng, limit: int) -> int:
    """Return a whole number from 0 to `limit - 1`, for a limit under 2**31."""
    return (bits(rng) * limit) >> 32


@inlined
def uniform(rng: Rng) -> float:
    """Return a number above 0 and below 1."""
    return (bits(rng) + 0.5) / 2.0**32
