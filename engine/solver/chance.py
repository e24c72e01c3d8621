"""Random numbers for kernels. The caller owns the state, so that threads stay repeatable."""

import numpy as np
from numpy.typing import NDArray

from engine.model.kernel import inner_kernel

Dice = NDArray[np.uint64]


def dice_from(random: np.random.Generator) -> Dice:
    return random.integers(1, 2**63, size=1, dtype=np.uint64)


@inner_kernel
def uniform(dice: Dice) -> float:
    """From 0 up to 1: the high bits of a 64-bit linear congruential generator (Knuth's factors)."""
    dice[0] = dice[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return float(np.int64(dice[0] >> np.uint64(11)) * 2.0**-53)
