/* Prints each minute that the receiver confirms: "2023-06-25 22:29 CEST at 61.78 s". */
#include "board.h"
#include "dcf77.h"

#define BLOCK_SAMPLES 256
#define NO_TIME_STATUS 10 /* not 1, which is QEMU's own failure */

static dcf77_receiver receiver;

/* Writes `number` with at least `digits` digits, then `suffix`, and returns where they end. */
static char* append(char* text, uint32_t number, unsigned digits, const char* suffix)
{
    unsigned needed = 1;
    for (uint32_t rest = number; rest > 9; rest /= 10) {
        ++needed;
    }
    char* end = text + (needed > digits ? needed : digits);
    for (char* digit = end; digit != text; number /= 10) {
        *--digit = (char)('0' + number % 10);
    }
    while (*suffix) {
        *end++ = *suffix++;
    }
    return end;
}

static void print(const dcf77_minute* time)
{
    char line[sizeof "2023-06-25 22:29 CEST at 42949672.95 s\n"];
    char* end = append(line, time->year, 4, "-");
    end = append(end, time->month, 2, "-");
    end = append(end, time->day, 2, " ");
    end = append(end, time->hour, 2, ":");
    end = append(end, time->minute, 2, time->summer_time ? " CEST at " : " CET at ");
    end = append(end, time->start / DCF77_WINDOWS_PER_S, 1, ".");
    end = append(end, time->start % DCF77_WINDOWS_PER_S, 2, " s\n");
    board_write(line, (size_t)(end - line));
}

static const dcf77_minute* receive(const uint16_t* samples, size_t count)
{
#ifdef SAMPLE_BY_SAMPLE /* as an ADC's interrupt would */
    const dcf77_minute* latest = NULL;
    for (size_t index = 0; index < count; ++index) {
        const dcf77_minute* minute = dcf77_push(&receiver, samples[index]);
        latest = minute ? minute : latest;
    }
    return latest;
#else
    return dcf77_push_block(&receiver, samples, count);
#endif
}

int main(void)
{
    uint16_t samples[BLOCK_SAMPLES];
    int status = NO_TIME_STATUS;
    size_t count;
    while ((count = board_read(samples, BLOCK_SAMPLES)) > 0) {
        const dcf77_minute* minute = receive(samples, count);
        if (minute) {
            const dcf77_minute* earlier = dcf77_earlier_minute(&receiver);
            if (earlier) {
                print(earlier);
            }
            print(minute);
            status = 0;
        }
    }
    return status;
}
