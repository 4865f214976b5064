/* What main.c needs from a board. */
#ifndef BOARD_H
#define BOARD_H

#include <stddef.h>
#include <stdint.h>

/* Waits for up to `count` samples from the ADC. Returns how many came; 0 ends the program. */
size_t board_read(uint16_t* samples, size_t count);

void board_write(const char* text, size_t length);

#endif
