"""The shape of DCF77's signal within a second."""

import math

import numpy as np

CARRIER_HZ = 77500.0
LOW_LEVEL = 0.15
DROP_S = 0.1  # for a 0; twice that for a 1

CODE_START_S = 0.2
CHIP_S = 120 / CARRIER_HZ
CHIP_PHASE_RAD = math.radians(15.6)


def _chips() -> np.ndarray:
    chips = [0, 0, 0, 0, 0, 1, 0, 0, 0, 1]
    while len(chips) < 512:
        chips.append(chips[-5] ^ chips[-9])
    return 2.0 * np.array(chips) - 1


CHIPS = _chips()  # the sign of the phase while a 0 is sent; a 1 inverts it
CODE_S = len(CHIPS) * CHIP_S
