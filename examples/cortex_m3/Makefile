# make            builds build/firmware.elf for QEMU's board
# make host       builds build/host, the same program for this computer, with the sanitizers
BUILD ?= build
STRICT = -std=c99 -pedantic -Wall -Wextra -Wconversion -Wshadow
CORTEX_M3 = -mcpu=cortex-m3 -mthumb -Os -ffreestanding
SANITIZE = -O2 -g -fsanitize=address,undefined -fno-sanitize-recover=all
SOURCES = main.c dcf77.c dcf77_frame.c
HEADERS = $(wildcard *.h)

.PHONY: firmware host
firmware: $(BUILD)/firmware.elf
host: $(BUILD)/host

$(BUILD)/firmware.elf: $(addprefix $(BUILD)/,$(SOURCES:.c=.o) board_qemu.o) board.ld
	arm-none-eabi-gcc $(CORTEX_M3) -nostdlib -T board.ld $(filter %.o,$^) -o $@

$(BUILD)/%.o: %.c $(HEADERS) | $(BUILD)
	arm-none-eabi-gcc $(STRICT) $(CORTEX_M3) $(CFLAGS) -c $< -o $@

$(BUILD)/host: $(SOURCES) board_host.c $(HEADERS) | $(BUILD)
	$(CC) $(STRICT) $(SANITIZE) $(CFLAGS) $(filter %.c,$^) -o $@

$(BUILD):
	mkdir -p $@
