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
from ._design.c_header import c_header
from ._design.fixed_point import best_predecimator, fixed_point_bins, fixed_point_model
from ._design.paper import (
    coefficients,
    operation_counts,
    reference_power,
    tuning_error,
    tuning_error_bound,
)
from ._design.sampling import alias, bandpass_rates, predecimated_tone
from ._dtmf import dtmf_decoder
from ._scales import (
    Scale,
    base2_scale,
    constant_q_scale,
    linear_scale,
    log_scale,
    mel_scale,
    note_scale,
)

__all__ = [
    "ALTERNATING_SUM",
    "DB",
    "MAGNITUDE",
    "MOVING_AVERAGE",
    "POWER",
    "Scale",
    "alias",
    "analyze",
    "bandpass_rates",
    "bank_cc",
    "bank_cf",
    "bank_fc",
    "bank_ff",
    "base2_scale",
    "best_predecimator",
    "c_header",
    "coefficients",
    "constant_q_scale",
    "dtmf_decoder",
    "fixed_point_bins",
    "fixed_point_model",
    "linear_scale",
    "log_scale",
    "mel_scale",
    "note_scale",
    "operation_counts",
    "predecimated_tone",
    "predecimator_cc",
    "predecimator_ff",
    "reference_power",
    "simd_target",
    "sliding_dft_cc",
    "sliding_dft_fc",
    "tuning_error",
    "tuning_error_bound",
]
