/* A DCF77 receiver for a microcontroller: ADC samples in, the time out.
 *
 * Freestanding C99 with integers only. Add dcf77.c and dcf77_frame.c to your firmware, with the
 * dcf77_config.h that `gr-goertzel design --receiver` writes for your sample rate.
 */
#ifndef DCF77_H
#define DCF77_H

#include <stddef.h>
#include <stdint.h>

#include "dcf77_frame.h"

/* dcf77_level() of a carrier whose amplitude is one step of the ADC. */
#define DCF77_LEVEL_PER_STEP 128

typedef struct
{
    int32_t d1, d2;
    uint32_t sum;       /* of the window's samples, for the next window's bias */
    uint16_t bias;      /* the last window's mean */
    uint16_t last;      /* the index of the window's last sample */
    uint16_t remaining; /* samples after the next one */
    uint16_t fraction;  /* of a sample, by which the windows have fallen short, in 2^-16 */
} dcf77_bin;

/* A slot is one of the 100 windows in a second of the sample clock. */
typedef struct
{
    uint8_t votes[DCF77_WINDOWS_PER_S / 2]; /* 4 bits a slot: whether the carrier is low there */
    uint8_t slot;
    uint8_t best_slot, best_score; /* the likeliest start of the second, in this round of slots */
    uint8_t elapsed, length;       /* of this second, in windows */
    uint8_t low_in_mark, low_in_data, low_in_rest;
} dcf77_seconds;

/* All of the state. It starts as zeros, as a static variable does. Its members are private. */
typedef struct
{
    dcf77_bin bin;
    uint32_t amplitude_total; /* the slicer's average, times `averaged_windows` */
    uint16_t averaged_windows;
    dcf77_seconds seconds;
    uint32_t windows;
    dcf77_frames frames;
} dcf77_receiver;

/* Takes one sample as the ADC gives it: unsigned, up to 16 bits, with its bias.
 * Returns the minute that begins now, if two frames agree on it, or else NULL.
 * The minute is part of `receiver`, and stays as it is until the next one is returned. */
const dcf77_minute* dcf77_push(dcf77_receiver* receiver, uint16_t sample);

/* The same for a block of any length. Returns the last minute that began in it, or NULL. */
const dcf77_minute*
dcf77_push_block(dcf77_receiver* receiver, const uint16_t* samples, size_t count);

/* How long ago `minute` began, by the sample clock, in steps of 10 ms. It wraps after 49 days. */
uint32_t dcf77_age_ms(const dcf77_receiver* receiver, const dcf77_minute* minute);

/* For a log: the minute of the earlier of the two frames, if it was never returned, or NULL. */
const dcf77_minute* dcf77_earlier_minute(const dcf77_receiver* receiver);

/* The bin's average amplitude, for aiming the antenna. */
uint32_t dcf77_level(const dcf77_receiver* receiver);

#endif
