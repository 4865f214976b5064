/* The DCF77 time code: from each second's symbol to minutes on which two frames agree. */
#ifndef DCF77_FRAME_H
#define DCF77_FRAME_H

#include <stdbool.h>
#include <stdint.h>

/* The receiver's unit of time is the Goertzel window, 10 ms. */
#define DCF77_WINDOWS_PER_S 100

/* German legal time. */
typedef struct
{
    uint32_t start;                /* windows from the first sample to the minute's beginning */
    uint16_t year;                 /* 1973 to 2072 */
    uint8_t month, day, weekday;   /* each from 1; Monday is 1 */
    uint8_t hour, minute;          /* each from 0 */
    bool summer_time : 1;          /* CEST, or else CET */
    bool zone_may_change_next : 1; /* private: the announcement, which no parity protects */
} dcf77_minute;

/* Seconds from 1970 UTC to the beginning of `minute`. */
uint32_t dcf77_unix_time(const dcf77_minute* minute);

/* The rest is for dcf77.c. */

typedef enum
{
    DCF77_UNCLEAR,
    DCF77_ZERO,
    DCF77_ONE,
    DCF77_NO_DROP
} dcf77_symbol;

#define DCF77_HISTORY_S 64

typedef struct
{
    uint8_t history[DCF77_HISTORY_S / 4]; /* a ring of symbols, 2 bits each */
    uint8_t next, frame_start;            /* places in the ring */
    bool candidate_waits, candidate_confirmed;
    dcf77_minute confirmed, candidate;
} dcf77_frames;

/* Takes the second that ends at the window count `now`. Returns the minute that begins, or NULL. */
const dcf77_minute* dcf77_frames_push(dcf77_frames* frames, dcf77_symbol symbol, uint32_t now);

#endif
