"""Fixed-point bins as a C99 header, with the code that runs them."""

import re
from collections.abc import Sequence
from string import Template

from ..._native import ALTERNATING_SUM
from .._bins import require_whole
from .fixed_point import FixedPointBin

_HEADER = Template("""\
/* Compensated Goertzel bins, written by gr-goertzel. You may use this file in any way. */
#ifndef ${NAME}_H
#define ${NAME}_H

#include <stdint.h>

#define ${NAME}_BINS $count
#define ${NAME}_STATE_BITS $state_bits

typedef struct {
    uint32_t length;     /* input samples in a window */
    uint32_t decimation; /* input samples summed for each step of the recurrence */
    uint8_t alternate;   /* whether every second sample of that sum is subtracted */
    uint8_t bits;        /* fractional bits of c */
    int32_t c;
    double q_m1, q_m2, c_q_m3;
} ${name}_bin;

static const ${name}_bin ${name}_bins[${NAME}_BINS] = {
$rows
};

/* Set all of it to zero before each window. */
typedef struct {
    int32_t d1, d2;
    int64_t sum;
    uint32_t summed, samples;
    uint8_t overflowed;
} ${name}_state;

/* Takes one sample, and returns 1 when the window is full. */
static inline int ${name}_push(const ${name}_bin *bin, ${name}_state *state, int32_t sample)
{
    state->sum += bin->alternate && (state->summed & 1) ? -(int64_t)sample : sample;
    if (++state->summed == bin->decimation) {
        const int64_t limit = (int64_t)1 << (${NAME}_STATE_BITS - 1);
        const int64_t half = ((int64_t)1 << bin->bits) >> 1;
        int64_t d = state->sum + (((int64_t)bin->c * state->d1 + half) >> bin->bits) - state->d2;
        if (d < -limit || d >= limit) {
            state->overflowed = 1;
            d = ((d + limit) & (2 * limit - 1)) - limit;
        }
        state->d2 = state->d1;
        state->d1 = (int32_t)d;
        state->sum = 0;
        state->summed = 0;
    }
    return ++state->samples == bin->length;
}

/* The power in a full window: a tone of amplitude M reads M squared. */
static inline double ${name}_power(const ${name}_bin *bin, const ${name}_state *state)
{
    const double d1 = state->d1, d2 = state->d2;
    return bin->q_m1 * d1 * d1 + bin->q_m2 * d2 * d2 - bin->c_q_m3 * d1 * d2;
}

#endif
""")


def _row(design: FixedPointBin) -> str:
    stage = design.predecimation
    alternate = int(stage.mode == ALTERNATING_SUM)
    fields = design.length, stage.decimation, alternate, design.bits, design.c, *design.weights[1:]
    return f"    {{{', '.join(map(repr, fields))}}}, /* {design.freq_hz:.10g} Hz */"


def c_header(designs: Sequence[FixedPointBin], state_bits: int = 32, name: str = "goertzel") -> str:
    """The header's text. `name` begins each identifier in it."""
    if not designs:
        raise ValueError("designs must not be empty")
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", name):
        raise ValueError(f"name must be a C identifier that begins with a letter, not {name!r}")
    return _HEADER.substitute(
        name=name,
        NAME=name.upper(),
        count=len(designs),
        state_bits=require_whole("state_bits", state_bits, 2, 32),
        rows="\n".join(map(_row, designs)),
    )
