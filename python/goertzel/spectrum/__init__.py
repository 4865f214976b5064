"""The Goertzel bank, its frequency scales, and design aids for microcontrollers."""

from .._native import (
    ALTERNATING_SUM,
    DB,
    MAGNITUDE,
    MOVING_AVERAGE,
    POWER,
    bank_cc,
    bank_cf,
    bank_fc,
    bank_ff,
    predecimator_cc,
    predecimator_ff,
    simd_target,
    sliding_dft_cc,
    sliding_dft_fc,
)
from ._analyze import analyze

__all__ = [
    "ALTERNATING_SUM",
    "DB",
    "MAGNITUDE",
    "MOVING_AVERAGE",
    "POWER",
    "analyze",
    "bank_cc",
    "bank_cf",
    "bank_fc",
    "bank_ff",
    "predecimator_cc",
    "predecimator_ff",
    "simd_target",
    "sliding_dft_cc",
    "sliding_dft_fc",
]
