/* From samples to each second's symbol: Hackmann's Goertzel bin and slicer, and the second's phase.
 * Signed numbers are taken to shift right arithmetically, as they do in GCC, Clang and IAR. */
#include "dcf77.h"

#include "dcf77_config.h"

/* The bin */

#define MAX_AMPLITUDE (((uint32_t)1 << 23) - 1) /* 65536 steps; the slicer's products then fit */

static inline int32_t goertzel_step(int32_t input, int32_t d1, int32_t d2)
{
    return (int32_t)(((int64_t)DCF77_C * d1 >> DCF77_C_BITS) + input - d2);
}

static uint32_t square_root(uint32_t square)
{
    uint32_t root = 0;
    for (uint32_t bit = (uint32_t)1 << 15; bit; bit >>= 1) {
        if ((root | bit) * (root | bit) <= square) {
            root |= bit;
        }
    }
    return root;
}

static uint32_t weighted_size(int64_t product)
{
    const int32_t value = (int32_t)(product >> DCF77_WEIGHT_BITS);
    return (uint32_t)(value < 0 ? -value : value);
}

/* |d1 - d2 exp(-jw)|, in the units of dcf77_level(). */
static uint32_t bin_amplitude(const dcf77_bin* bin)
{
    uint32_t real = weighted_size((int64_t)DCF77_GAIN * bin->d1 - (int64_t)DCF77_COS * bin->d2);
    uint32_t imag = weighted_size((int64_t)DCF77_SIN * bin->d2);
    unsigned shift = 0;
    for (; (real | imag) >> 15; ++shift) { /* until the sum of squares fits 32 bits */
        real >>= 1;
        imag >>= 1;
    }
    const uint32_t amplitude = square_root(real * real + imag * imag) << shift;
    return amplitude < MAX_AMPLITUDE ? amplitude : MAX_AMPLITUDE;
}

/* Windows differ in length by a sample, so that a second has 100 of them at any rate. */
static void start_window(dcf77_bin* bin)
{
    const uint32_t length_q16 = DCF77_WINDOW_Q16 + (uint32_t)bin->fraction;
    bin->bias = (uint16_t)(bin->sum / (bin->last + 1U));
    bin->fraction = (uint16_t)length_q16;
    bin->remaining = bin->last = (uint16_t)((length_q16 >> 16) - 1);
    bin->d1 = bin->d2 = 0;
    bin->sum = 0;
}

/* The slicer */

#define AVERAGE_WINDOWS 500U /* 1 / alpha of the paper's moving average */
#define THRESHOLD_Q9 337U    /* 0.575 / 0.8725 of the average: halfway between 15 % and 100 % */
#define IMPULSE_LIMIT 4U     /* times the average: a spark must not lift the threshold for long */

uint32_t dcf77_level(const dcf77_receiver* receiver)
{
    return receiver->averaged_windows ? receiver->amplitude_total / receiver->averaged_windows : 0;
}

/* The average is a plain mean until it is full, so it needs no starting level. */
static bool carrier_is_low(dcf77_receiver* receiver, uint32_t amplitude)
{
    const uint32_t level = dcf77_level(receiver);
    if (receiver->averaged_windows < AVERAGE_WINDOWS) {
        ++receiver->averaged_windows;
        receiver->amplitude_total += amplitude;
    } else {
        const uint32_t limit = IMPULSE_LIMIT * level + DCF77_LEVEL_PER_STEP;
        receiver->amplitude_total -= level;
        receiver->amplitude_total += amplitude < limit ? amplitude : limit;
    }
    return amplitude << 9 < level * THRESHOLD_Q9;
}

/* The seconds. Their phase comes from many drops, so that no single glitch can move it. */

#define SLOTS DCF77_WINDOWS_PER_S
#define MAX_VOTES 15U

/* In windows. A second begins with its mark, always low, and its data, low for a one. */
enum
{
    MARK_END = 10,
    DATA_END = 20,
    REST_END = 50,
    MOST_LOW_IF_HIGH = 3, /* of the ten in the mark or the data */
    LEAST_LOW_IF_LOW = 6,
    MOST_LOW_IN_REST = (REST_END - DATA_END) / 2,
    MOST_SLIP = 3
};

static unsigned slot_before(unsigned slot, unsigned distance)
{
    return slot >= distance ? slot - distance : slot + SLOTS - distance;
}

static unsigned votes_at(const dcf77_seconds* seconds, unsigned slot)
{
    return (unsigned)seconds->votes[slot / 2] >> (slot % 2 * 4) & MAX_VOTES;
}

static void vote(dcf77_seconds* seconds, bool low)
{
    const unsigned slot = seconds->slot, one = 1U << (slot % 2 * 4);
    if (votes_at(seconds, slot) != (low ? MAX_VOTES : 0)) {
        const unsigned pair = seconds->votes[slot / 2];
        seconds->votes[slot / 2] = (uint8_t)(low ? pair + one : pair - one);
    }
}

/* Scores the mark that would end with this slot: 100 ms low, after 100 ms high. */
static void search_mark(dcf77_seconds* seconds)
{
    int score = 0;
    for (unsigned back = 0; back < 2 * MARK_END; ++back) {
        const int votes = (int)votes_at(seconds, slot_before(seconds->slot, back));
        score += back < MARK_END ? votes : -votes;
    }
    if (score > seconds->best_score) {
        seconds->best_score = (uint8_t)score;
        seconds->best_slot = (uint8_t)slot_before(seconds->slot, MARK_END - 1);
    }
}

/* Takes one window, and returns whether it ends a second. */
static bool second_ends(dcf77_seconds* seconds, bool low)
{
    vote(seconds, low);
    search_mark(seconds);
    if (low && seconds->elapsed < MARK_END) {
        ++seconds->low_in_mark;
    } else if (low && seconds->elapsed < DATA_END) {
        ++seconds->low_in_data;
    } else if (low && seconds->elapsed < REST_END) {
        ++seconds->low_in_rest;
    }
    seconds->slot = (uint8_t)(seconds->slot + 1 < SLOTS ? seconds->slot + 1 : 0);
    if (++seconds->elapsed == REST_END) { /* far from any drop: aim at the next */
        const unsigned since_start = slot_before(seconds->slot, seconds->best_slot);
        seconds->length = (uint8_t)(REST_END + SLOTS - since_start);
        seconds->best_score = 0;
    }
    return seconds->elapsed > REST_END && seconds->elapsed == seconds->length;
}

static dcf77_symbol read_symbol(const dcf77_seconds* seconds)
{
    const bool slipped = seconds->length < SLOTS - MOST_SLIP || seconds->length > SLOTS + MOST_SLIP;
    const bool faded = seconds->low_in_rest > MOST_LOW_IN_REST;
    const bool has_mark = seconds->low_in_mark > MOST_LOW_IF_HIGH;
    if (slipped || faded) {
        return DCF77_UNCLEAR;
    }
    if (seconds->low_in_data <= MOST_LOW_IF_HIGH) {
        return has_mark ? DCF77_ZERO : DCF77_NO_DROP;
    }
    return has_mark && seconds->low_in_data >= LEAST_LOW_IF_LOW ? DCF77_ONE : DCF77_UNCLEAR;
}

/* The receiver */

static const dcf77_minute* end_window(dcf77_receiver* receiver)
{
    /* From zeros, the first window is one sample long, and gives only a first guess at the bias. */
    const bool whole = receiver->bin.last > 0;
    const uint32_t amplitude = bin_amplitude(&receiver->bin);
    start_window(&receiver->bin);
    if (!whole) {
        return NULL;
    }
    ++receiver->windows;
    dcf77_seconds* seconds = &receiver->seconds;
    if (!second_ends(seconds, carrier_is_low(receiver, amplitude))) {
        return NULL;
    }
    const dcf77_symbol symbol = read_symbol(seconds);
    seconds->elapsed = seconds->low_in_mark = seconds->low_in_data = seconds->low_in_rest = 0;
    return dcf77_frames_push(&receiver->frames, symbol, receiver->windows);
}

const dcf77_minute* dcf77_push(dcf77_receiver* receiver, uint16_t sample)
{
    dcf77_bin* bin = &receiver->bin;
    const int32_t d = goertzel_step((int32_t)sample - bin->bias, bin->d1, bin->d2);
    bin->d2 = bin->d1;
    bin->d1 = d;
    bin->sum += sample;
    if (bin->remaining == 0) {
        return end_window(receiver);
    }
    --bin->remaining;
    return NULL;
}

/* As dcf77_push(), but the bin stays in registers until its window ends. */
const dcf77_minute*
dcf77_push_block(dcf77_receiver* receiver, const uint16_t* samples, size_t count)
{
    const uint16_t* const end = samples + count;
    dcf77_bin* bin = &receiver->bin;
    bool minute_began = false;
    while (samples != end) {
        const size_t left = (size_t)(end - samples) - 1;
        const size_t inner = left < bin->remaining ? left : bin->remaining;
        bin->remaining = (uint16_t)(bin->remaining - inner);
        int32_t d1 = bin->d1, d2 = bin->d2;
        for (const uint16_t* last = samples + inner; samples != last; ++samples) {
            const int32_t d = goertzel_step(*samples - bin->bias, d1, d2);
            d2 = d1;
            d1 = d;
            bin->sum += *samples;
        }
        bin->d1 = d1;
        bin->d2 = d2;
        minute_began |= dcf77_push(receiver, *samples++) != NULL;
    }
    return minute_began ? &receiver->frames.confirmed : NULL;
}

uint32_t dcf77_age_ms(const dcf77_receiver* receiver, const dcf77_minute* minute)
{
    return (receiver->windows - minute->start) * (1000 / DCF77_WINDOWS_PER_S);
}

const dcf77_minute* dcf77_earlier_minute(const dcf77_receiver* receiver)
{
    return receiver->frames.candidate_confirmed ? &receiver->frames.candidate : NULL;
}
