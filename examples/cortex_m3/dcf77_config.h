/* Written by gr-goertzel design --receiver. You may use this file in any way.
 * The carrier, at 77500 Hz, lands on 5500 Hz.
 * No 16-bit input takes the bin's state past 25 bits. */
#ifndef DCF77_CONFIG_H
#define DCF77_CONFIG_H

/* For your timer; the receiver does not read it. */
#define DCF77_SAMPLE_RATE_HZ 24000

/* Samples in 10 ms, times 2^16. */
#define DCF77_WINDOW_Q16 15728640U

/* 2 cos(w), times 2^DCF77_C_BITS. */
#define DCF77_C_BITS 29
#define DCF77_C (140151432)

/* 1, cos(w) and sin(w), each times 2^DCF77_WEIGHT_BITS and the gain that gives an amplitude. */
#define DCF77_WEIGHT_BITS 24
#define DCF77_GAIN 17895697
#define DCF77_COS (2335857)
#define DCF77_SIN 17742597

#endif
