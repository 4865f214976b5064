// SPDX-License-Identifier: GPL-3.0-or-later
// A librtlsdr whose dongle is the server in dongle.py, which also sets these variables:
// STANDIN_PORT, STANDIN_COUNT, STANDIN_PRODUCT, STANDIN_OPEN_ERROR, STANDIN_OPEN_MESSAGE and
// STANDIN_TUNER_CRYSTAL.
#include <arpa/inet.h>
#include <poll.h>
#include <stdatomic.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum
{
    FREQUENCY = 1,
    RATE,
    GAIN_MODE,
    GAIN,
    PPM,
    AGC = 8,
    DIRECT,
    BIAS_TEE = 14,
    // These two are not in rtl_tcp.
    INDEX = 100,
    START
};

typedef struct
{
    int socket;
    int32_t settings[START + 1];
    atomic_int reading;
} dongle;

static int setting(const char* name, int otherwise)
{
    const char* text = getenv(name);
    return text ? atoi(text) : otherwise;
}

static int command(dongle* d, uint8_t code, int32_t value)
{
    uint8_t message[5] = {code};
    const uint32_t big_endian = htonl(value);
    memcpy(message + 1, &big_endian, 4);
    d->settings[code] = value;
    return send(d->socket, message, 5, MSG_NOSIGNAL) == 5 ? 0 : -1;
}

uint32_t rtlsdr_get_device_count(void) { return setting("STANDIN_COUNT", 1); }
const char* rtlsdr_get_device_name(uint32_t index) { return "Generic RTL2832U OEM"; }

int rtlsdr_get_device_usb_strings(uint32_t index, char* maker, char* product, char* serial)
{
    if (setting("STANDIN_OPEN_ERROR", 0) == -3) {
        return -3;
    }
    if (maker && product) {
        strcpy(maker, "RTLSDRBlog");
        strcpy(product, getenv("STANDIN_PRODUCT") ? getenv("STANDIN_PRODUCT") : "RTL2838UHIDIR");
    }
    sprintf(serial, "%08u", index + 1);
    return 0;
}

int rtlsdr_get_index_by_serial(const char* serial) { return atoi(serial) - 1; }

int rtlsdr_open(dongle** opened, uint32_t index)
{
    const char* message = getenv("STANDIN_OPEN_MESSAGE");
    fprintf(stderr, "%s\n", message ? message : "Found Rafael Micro R820T tuner");
    if (setting("STANDIN_OPEN_ERROR", 0)) {
        return setting("STANDIN_OPEN_ERROR", 0);
    }
    const struct sockaddr_in server = {
        AF_INET, htons(setting("STANDIN_PORT", 0)), {htonl(INADDR_LOOPBACK)}};
    dongle* d = *opened = calloc(1, sizeof(dongle));
    char greeting[12];
    d->socket = socket(AF_INET, SOCK_STREAM, 0);
    if (connect(d->socket, (const struct sockaddr*)&server, sizeof server) ||
        recv(d->socket, greeting, sizeof greeting, MSG_WAITALL) != sizeof greeting) {
        return -1;
    }
    return command(d, INDEX, index);
}

int rtlsdr_close(dongle* d)
{
    close(d->socket);
    free(d);
    return 0;
}

int rtlsdr_set_sample_rate(dongle* d, uint32_t rate)
{
    const int valid = (rate > 225000 && rate <= 300000) || (rate > 900000 && rate <= 3200000);
    return valid ? command(d, RATE, rate) : -22;
}

int rtlsdr_set_freq_correction(dongle* d, int ppm)
{
    return ppm == d->settings[PPM] ? -2 : command(d, PPM, ppm);
}

int rtlsdr_get_tuner_gains(dongle* d, int* gains)
{
    static const int tenths[] = {0, 144, 297, 496};
    if (gains) {
        memcpy(gains, tenths, sizeof tenths);
    }
    return 4;
}

int rtlsdr_get_xtal_freq(dongle* d, uint32_t* adc, uint32_t* tuner)
{
    *adc = 28800000;
    *tuner = setting("STANDIN_TUNER_CRYSTAL", 28800000);
    return 0;
}

// As the real one, it uses its buffer again, and just returns when the dongle is gone.
int rtlsdr_read_async(dongle* d,
                      void (*callback)(uint8_t*, uint32_t, void*),
                      void* context,
                      uint32_t buffers,
                      uint32_t length)
{
    if (length == 0 || length % 512) {
        return -2;
    }
    uint8_t* buffer = malloc(length);
    struct pollfd input = {d->socket, POLLIN};
    uint32_t filled = 0;
    d->reading = 1;
    command(d, START, 0);
    while (d->reading) {
        if (poll(&input, 1, 50) <= 0) {
            continue;
        }
        const ssize_t count = read(d->socket, buffer + filled, length - filled);
        if (count <= 0) {
            break;
        }
        filled += count;
        if (filled == length) {
            callback(buffer, length, context);
            filled = 0;
        }
    }
    d->reading = 0;
    free(buffer);
    return 0;
}

int rtlsdr_cancel_async(dongle* d) { return atomic_exchange(&d->reading, 0) ? 0 : -2; }

int rtlsdr_set_center_freq(dongle* d, uint32_t hz) { return command(d, FREQUENCY, hz); }
int rtlsdr_set_tuner_gain_mode(dongle* d, int manual) { return command(d, GAIN_MODE, manual); }
int rtlsdr_set_tuner_gain(dongle* d, int tenths) { return command(d, GAIN, tenths); }
int rtlsdr_set_agc_mode(dongle* d, int on) { return command(d, AGC, on); }
int rtlsdr_set_direct_sampling(dongle* d, int branch) { return command(d, DIRECT, branch); }
int rtlsdr_set_bias_tee(dongle* d, int on) { return command(d, BIAS_TEE, on); }
uint32_t rtlsdr_get_center_freq(dongle* d) { return d->settings[FREQUENCY]; }
uint32_t rtlsdr_get_sample_rate(dongle* d) { return d->settings[RATE]; }
int rtlsdr_get_freq_correction(dongle* d) { return d->settings[PPM]; }
int rtlsdr_get_tuner_gain(dongle* d) { return d->settings[GAIN]; }
int rtlsdr_get_tuner_type(dongle* d) { return 5; }

#define RETURNS(result, name)                                                                      \
    int rtlsdr_##name(dongle* d) { return result; }

RETURNS(0, reset_buffer)
RETURNS(0, set_testmode)
RETURNS(0, set_dithering)
RETURNS(0, set_offset_tuning)
RETURNS(0, set_tuner_bandwidth)
RETURNS(0, set_tuner_if_gain)
// pyrtlsdr looks these up, but nothing should call them.
RETURNS(-1, read_sync)
RETURNS(-1, wait_async)
RETURNS(-1, set_xtal_freq)
RETURNS(-1, set_gpio_output)
RETURNS(-1, set_gpio_input)
RETURNS(-1, set_gpio_bit)
RETURNS(-1, get_gpio_bit)
RETURNS(-1, set_gpio_byte)
RETURNS(-1, get_gpio_byte)
RETURNS(-1, set_gpio_status)
