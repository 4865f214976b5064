/* A little-endian PC as the board: samples from standard input, text to standard output. */
#include "board.h"

#include <stdio.h>

size_t board_read(uint16_t* samples, size_t count)
{
    return fread(samples, sizeof *samples, count, stdin);
}

void board_write(const char* text, size_t length)
{
    fwrite(text, 1, length, stdout);
    fflush(stdout);
}
