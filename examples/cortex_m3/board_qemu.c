/* QEMU's STM32VLDISCOVERY. Semihosting stands in for the ADC and the UART: samples come from QEMU's
 * standard input, and text goes to its standard output. */
#include "board.h"

enum
{
    SYS_OPEN = 0x01,
    SYS_WRITE = 0x05,
    SYS_READ = 0x06,
    SYS_EXIT_EXTENDED = 0x20,
    OPEN_TO_READ = 0,
    OPEN_TO_WRITE = 4,
    APPLICATION_EXIT = 0x20026,
    FAULT_STATUS = 3
};

extern uint32_t data_image[], data_start[], data_end[], bss_start[], bss_end[]; /* from board.ld */
int main(void);

static uintptr_t input, output;

static uintptr_t semihost(uintptr_t operation, uintptr_t first, uintptr_t second, uintptr_t third)
{
    const uintptr_t arguments[] = {first, second, third};
    register uintptr_t r0 __asm__("r0") = operation;
    register const uintptr_t* r1 __asm__("r1") = arguments;
    __asm__ volatile("bkpt 0xab" : "+r"(r0) : "r"(r1) : "memory");
    return r0;
}

size_t board_read(uint16_t* samples, size_t count)
{
    const size_t size = count * sizeof *samples;
    size_t missing = size, before;
    do { /* a pipe can end a read in the middle of a sample */
        before = missing;
        missing = semihost(SYS_READ, input, (uintptr_t)samples + size - missing, missing);
    } while (missing > 0 && missing < before);
    return (size - missing) / sizeof *samples;
}

void board_write(const char* text, size_t length)
{
    semihost(SYS_WRITE, output, (uintptr_t)text, length);
}

static void stop(int status) { semihost(SYS_EXIT_EXTENDED, APPLICATION_EXIT, (unsigned)status, 0); }

static void on_fault(void) { stop(FAULT_STATUS); }

void on_reset(void)
{
    static const char console[] = ":tt";
    const uint32_t* image = data_image;
    for (uint32_t* word = data_start; word != data_end; ++word) {
        *word = *image++;
    }
    for (uint32_t* word = bss_start; word != bss_end; ++word) {
        *word = 0;
    }
    input = semihost(SYS_OPEN, (uintptr_t)console, OPEN_TO_READ, sizeof console - 1);
    output = semihost(SYS_OPEN, (uintptr_t)console, OPEN_TO_WRITE, sizeof console - 1);
    stop(main());
}

/* Reset, NMI and hard fault. board.ld puts the stack's top before them. */
typedef void (*handler)(void);
__attribute__((section(".vectors"), used)) static const handler vectors[] = {on_reset, on_fault,
                                                                             on_fault};
