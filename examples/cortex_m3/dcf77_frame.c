#include "dcf77_frame.h"

#include <stddef.h>

/* Each field's first bit in the frame. Minute, hour and date each end with an even parity bit. */
enum
{
    ZONE_CHANGE_BIT = 16,
    ZONE_BIT = 17,
    LEAP_SECOND_BIT = 19,
    START_BIT = 20,
    MINUTE_BIT = 21,
    HOUR_BIT = 29,
    DATE_BIT = 36,
    WEEKDAY_BIT = 42,
    MONTH_BIT = 45,
    YEAR_BIT = 50,
    DATE_PARITY_BIT = 58,
    FRAME_BITS = 59 /* a leap minute adds a zero */
};

enum
{
    EVEN,
    ODD
};

#define CEST_BITS 1U
#define FIRST_YEAR 1973U
#define NOT_BCD 255U /* outside the range of every field */
#define BAD_FIELD UINT32_MAX
#define WINDOWS_PER_MINUTE (60U * DCF77_WINDOWS_PER_S)
#define MEMORY_MINUTES 60U /* for which a frame can vouch for a later one */

static uint32_t bits_of(uint32_t word, unsigned first, unsigned end)
{
    return word >> first & (((uint32_t)1 << (end - first)) - 1);
}

static dcf77_symbol symbol_at(const dcf77_frames* frames, unsigned bit)
{
    const unsigned place = (frames->frame_start + bit) % DCF77_HISTORY_S;
    return (dcf77_symbol)(frames->history[place / 4] >> (place % 4 * 2) & 3);
}

static void remember(dcf77_frames* frames, dcf77_symbol symbol)
{
    const unsigned place = frames->next, shift = place % 4 * 2;
    const unsigned others = frames->history[place / 4] & ~(3U << shift);
    frames->history[place / 4] = (uint8_t)(others | (unsigned)symbol << shift);
    frames->next = (uint8_t)((place + 1) % DCF77_HISTORY_S);
}

/* The bits from `first` up to `end` if they have this parity, or else BAD_FIELD. The parity can
 * fill in one unclear bit. Interference can fill a drop, so a second without one is unclear too. */
static uint32_t field(const dcf77_frames* frames, unsigned first, unsigned end, unsigned parity)
{
    uint32_t ones = 0, unclear = 0;
    while (end != first) {
        const dcf77_symbol symbol = symbol_at(frames, --end);
        ones = ones << 1 | (symbol == DCF77_ONE);
        unclear = unclear << 1 | (symbol != DCF77_ONE && symbol != DCF77_ZERO);
        parity ^= ones & 1;
    }
    const bool several_unclear = unclear & (unclear - 1);
    if (several_unclear || (parity && !unclear)) {
        return BAD_FIELD;
    }
    return parity ? ones | unclear : ones;
}

static uint8_t from_bcd(uint32_t digits)
{
    const uint32_t tens = digits >> 4, units = digits & 15;
    return (uint8_t)(tens > 9 || units > 9 ? NOT_BCD : 10 * tens + units);
}

/* From 1970 to the first of a month, which may be the 13th. Every fourth year is a leap year. */
static uint32_t days_before(uint32_t year, uint32_t month)
{
    static const uint16_t days[] = {0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365};
    const uint32_t leap_days = (year - 1969 + (month > 2)) / 4;
    return (year - 1970) * 365 + leap_days + days[month - 1];
}

static uint32_t utc_minutes(const dcf77_minute* time)
{
    const uint32_t days = days_before(time->year, time->month) + time->day - 1;
    return (days * 24 + time->hour - (time->summer_time ? 2 : 1)) * 60 + time->minute;
}

uint32_t dcf77_unix_time(const dcf77_minute* minute) { return utc_minutes(minute) * 60; }

static bool read_date(uint32_t bits, dcf77_minute* time)
{
    const uint32_t year = from_bcd(bits_of(bits, YEAR_BIT - DATE_BIT, DATE_PARITY_BIT - DATE_BIT));
    time->year = (uint16_t)(year + (year < FIRST_YEAR % 100 ? 2000 : 1900));
    time->month = from_bcd(bits_of(bits, MONTH_BIT - DATE_BIT, YEAR_BIT - DATE_BIT));
    time->weekday = (uint8_t)bits_of(bits, WEEKDAY_BIT - DATE_BIT, MONTH_BIT - DATE_BIT);
    time->day = from_bcd(bits_of(bits, 0, WEEKDAY_BIT - DATE_BIT));
    if (year == NOT_BCD || time->month < 1 || time->month > 12 || time->day < 1) {
        return false;
    }
    const uint32_t days = days_before(time->year, time->month) + time->day - 1;
    const uint32_t weekday = (days + 3) % 7 + 1; /* 1970 began on a Thursday */
    return days < days_before(time->year, time->month + 1U) && time->weekday == weekday;
}

/* A leap second can only end a month in UTC. There, the announcement must fit the frame's length,
 * or a drop that was missed would put the minute a second early. */
static bool length_fits(const dcf77_frames* frames, bool leap, const dcf77_minute* time)
{
    if (time->day != 1 || time->hour != (time->summer_time ? 2 : 1) || time->minute != 0) {
        return !leap;
    }
    return symbol_at(frames, LEAP_SECOND_BIT) == (leap ? DCF77_ONE : DCF77_ZERO);
}

/* Counts back from the minute mark, so the seconds before the zone need not have been received.
 * Returns whether the minute has a leap second, which shows as a zero in the start bit's place. */
static bool align_frame(dcf77_frames* frames)
{
    frames->frame_start = (uint8_t)(frames->next - FRAME_BITS);
    const bool leap = symbol_at(frames, START_BIT) == DCF77_ZERO &&
                      symbol_at(frames, FRAME_BITS - 1) == DCF77_ZERO;
    frames->frame_start = (uint8_t)(frames->frame_start - leap);
    return leap;
}

static bool read_frame(const dcf77_frames* frames, dcf77_minute* time)
{
    const uint32_t zone = field(frames, ZONE_BIT, LEAP_SECOND_BIT, ODD);
    if (zone == BAD_FIELD || symbol_at(frames, START_BIT) == DCF77_ZERO) {
        return false;
    }
    time->summer_time = zone == CEST_BITS;
    time->zone_may_change_next = symbol_at(frames, ZONE_CHANGE_BIT) != DCF77_ZERO;

    /* BAD_FIELD is all ones, which is no BCD number. */
    const uint32_t minute = field(frames, MINUTE_BIT, HOUR_BIT, EVEN);
    time->minute = from_bcd(bits_of(minute, 0, HOUR_BIT - 1 - MINUTE_BIT));
    const uint32_t hour = field(frames, HOUR_BIT, DATE_BIT, EVEN);
    time->hour = from_bcd(bits_of(hour, 0, DATE_BIT - 1 - HOUR_BIT));
    return time->minute < 60 && time->hour < 24 &&
           read_date(field(frames, DATE_BIT, FRAME_BITS, EVEN), time);
}

/* Whether the two times lie as far apart as the sample clock says. */
static bool agree(const dcf77_minute* earlier, const dcf77_minute* later)
{
    const uint32_t windows = later->start - earlier->start;
    const uint32_t minutes = (windows + WINDOWS_PER_MINUTE / 2) / WINDOWS_PER_MINUTE;
    if (!earlier->year || minutes < 1 || minutes > MEMORY_MINUTES) {
        return false;
    }
    const bool zone_may_differ = earlier->zone_may_change_next && earlier->minute + minutes >= 60;
    return (earlier->summer_time == later->summer_time || zone_may_differ) &&
           utc_minutes(later) - utc_minutes(earlier) == minutes;
}

static const dcf77_minute* confirm(dcf77_frames* frames, const dcf77_minute* time)
{
    const bool continues = agree(&frames->confirmed, time);
    frames->candidate_confirmed = frames->candidate_waits && agree(&frames->candidate, time);
    frames->candidate_waits = !continues && !frames->candidate_confirmed;
    if (frames->candidate_waits) {
        frames->candidate = *time;
        return NULL;
    }
    frames->confirmed = *time;
    return &frames->confirmed;
}

const dcf77_minute* dcf77_frames_push(dcf77_frames* frames, dcf77_symbol symbol, uint32_t now)
{
    dcf77_minute time;
    time.start = now;
    const bool leap = align_frame(frames);
    remember(frames, symbol);
    if (symbol == DCF77_NO_DROP && read_frame(frames, &time) && length_fits(frames, leap, &time)) {
        return confirm(frames, &time);
    }
    return NULL;
}
