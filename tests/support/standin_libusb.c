// SPDX-License-Identifier: GPL-3.0-or-later
// A libusb for LD_PRELOAD, whose only devices are RTL2832U dongles with an R820T or R828D tuner.
// It keeps what is written to their registers in the file STANDIN_FOLDER/registers, and takes their
// samples from the socket STANDIN_FOLDER/samples. dongle.py makes both, and may set STANDIN_COUNT,
// STANDIN_PRODUCT, STANDIN_TUNER_ADDRESS, STANDIN_NO_ACCESS, STANDIN_BUSY and STANDIN_DVB_DRIVER.
#define _GNU_SOURCE
#include <fcntl.h>
#include <libusb-1.0/libusb.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <time.h>
#include <unistd.h>

enum
{
    MAX_DEVICES = 8,
    MAX_TRANSFERS = 256,
    DEMODULATOR_BLOCK = 0,
    USB_BLOCK = 1,
    SYSTEM_BLOCK = 2,
    I2C_BLOCK = 6,
    R820T_ADDRESS = 0x34,
    POLL_MS = 20,
};

typedef struct // as _Registers in registers.py
{
    uint32_t writes, streaming, device_index, transfer_bytes;
    uint8_t tuner[256], system[256], demodulator[16][256];
} registers;

struct libusb_device
{
    libusb_context* context;
    int index;
};

struct libusb_context
{
    libusb_device devices[MAX_DEVICES];
    struct libusb_transfer* queue[MAX_TRANSFERS];
    int queued, socket;
    registers* chip;
    struct
    {
        double began_s, bytes_per_s;
    } pace; // the first thing on the socket
    double delivered_bytes;
};

struct libusb_device_handle
{
    libusb_device* device;
    int file, driver_detached;
};

static const char* text(const char* name, const char* otherwise)
{
    return getenv(name) ? getenv(name) : otherwise;
}

static int number(const char* name, int otherwise)
{
    return getenv(name) ? atoi(getenv(name)) : otherwise;
}

int libusb_init(libusb_context** context)
{
    *context = calloc(1, sizeof(libusb_context));
    (*context)->socket = -1;
    return 0;
}

void libusb_exit(libusb_context* context) { free(context); }

ssize_t libusb_get_device_list(libusb_context* context, libusb_device*** list)
{
    const int count = number("STANDIN_COUNT", 1);
    *list = calloc(count + 1, sizeof(libusb_device*));
    for (int i = 0; i < count; ++i) {
        context->devices[i] = (libusb_device){context, i};
        (*list)[i] = &context->devices[i];
    }
    return count;
}

void libusb_free_device_list(libusb_device** list, int unreference) { free(list); }

int libusb_get_device_descriptor(libusb_device* device, struct libusb_device_descriptor* out)
{
    *out = (struct libusb_device_descriptor){
        .idVendor = 0x0bda, .idProduct = 0x2838, .iManufacturer = 1, .iProduct = 2};
    out->iSerialNumber = 3;
    return 0;
}

int libusb_open(libusb_device* device, libusb_device_handle** handle)
{
    if (number("STANDIN_NO_ACCESS", 0)) {
        return LIBUSB_ERROR_ACCESS;
    }
    *handle = malloc(sizeof(libusb_device_handle));
    **handle = (libusb_device_handle){device, -1, 0};
    return 0;
}

void libusb_close(libusb_device_handle* handle) { free(handle); }
libusb_device* libusb_get_device(libusb_device_handle* handle) { return handle->device; }

int libusb_get_string_descriptor_ascii(libusb_device_handle* handle,
                                       uint8_t index,
                                       unsigned char* data,
                                       int length)
{
    if (index == 3) {
        return snprintf((char*)data, length, "%08d", handle->device->index + 1);
    }
    const char* product = text("STANDIN_PRODUCT", "RTL2838UHIDIR");
    const char* maker = strncmp(product, "Blog", 4) ? "Realtek" : "RTLSDRBlog";
    return snprintf((char*)data, length, "%s", index == 1 ? maker : product);
}

int libusb_kernel_driver_active(libusb_device_handle* handle, int interface)
{
    return number("STANDIN_DVB_DRIVER", 0) && !handle->driver_detached;
}

int libusb_detach_kernel_driver(libusb_device_handle* handle, int interface)
{
    handle->driver_detached = 1;
    return 0;
}

int libusb_claim_interface(libusb_device_handle* handle, int interface)
{
    if (number("STANDIN_BUSY", 0) || libusb_kernel_driver_active(handle, interface)) {
        return LIBUSB_ERROR_BUSY;
    }
    char path[256];
    snprintf(path, sizeof path, "%s/registers", text("STANDIN_FOLDER", ""));
    handle->file = open(path, O_RDWR | O_CLOEXEC);
    if (handle->file < 0) {
        return LIBUSB_ERROR_NO_DEVICE;
    }
    if (flock(handle->file, LOCK_EX | LOCK_NB)) { // one user at a time
        close(handle->file);
        return LIBUSB_ERROR_BUSY;
    }
    registers* chip =
        mmap(NULL, sizeof(registers), PROT_READ | PROT_WRITE, MAP_SHARED, handle->file, 0);
    chip->device_index = handle->device->index;
    handle->device->context->chip = chip;
    return 0;
}

static void end_stream(libusb_context* context)
{
    if (context->socket >= 0) {
        context->chip->streaming = 0;
        close(context->socket);
        context->socket = -1;
    }
}

int libusb_release_interface(libusb_device_handle* handle, int interface)
{
    libusb_context* context = handle->device->context;
    end_stream(context);
    munmap(context->chip, sizeof(registers));
    return close(handle->file);
}

// The tuner is always read from register 0 on, and sends each byte's bits in reverse.
static void read_tuner(int address, unsigned char* data, int length)
{
    const uint8_t chip_id = 0x69, pll_locked = 0x02;
    const uint8_t vco_centred = address == R820T_ADDRESS ? 0x04 : 0x08;
    const uint8_t status[] = {chip_id, 0, pll_locked, 0, vco_centred};
    memcpy(data, status, length < sizeof status ? length : sizeof status);
}

int libusb_control_transfer(libusb_device_handle* handle,
                            uint8_t type,
                            uint8_t request,
                            uint16_t value,
                            uint16_t index,
                            unsigned char* data,
                            uint16_t length,
                            unsigned int timeout)
{
    registers* chip = handle->device->context->chip;
    const int block = index >> 8;
    const int is_tuner =
        block == I2C_BLOCK && value == number("STANDIN_TUNER_ADDRESS", R820T_ADDRESS);
    uint8_t* cells = block == DEMODULATOR_BLOCK ? &chip->demodulator[index & 0x0f][value >> 8]
                     : block == SYSTEM_BLOCK    ? &chip->system[value & 0xff]
                                                : NULL;
    if (type & LIBUSB_ENDPOINT_IN) {
        memset(data, 0, length);
        if (is_tuner) {
            read_tuner(value, data, length);
        } else if (cells) {
            memcpy(data, cells, length);
        }
        return length;
    }
    if (is_tuner) {
        memcpy(&chip->tuner[data[0]], data + 1, length - 1);
    } else if (cells) {
        memcpy(cells, data, length);
    }
    chip->writes = block == USB_BLOCK ? 0 : chip->writes + 1; // since its buffer was reset
    return length;
}

struct libusb_transfer* libusb_alloc_transfer(int packets)
{
    return calloc(1, sizeof(struct libusb_transfer));
}

void libusb_free_transfer(struct libusb_transfer* transfer) { free(transfer); }

static int begin_stream(libusb_context* context, int transfer_bytes)
{
    struct sockaddr_un address = {AF_UNIX};
    snprintf(address.sun_path, sizeof address.sun_path, "%s/samples", text("STANDIN_FOLDER", ""));
    context->chip->transfer_bytes = transfer_bytes;
    context->chip->streaming = 1;
    context->pace.bytes_per_s = context->delivered_bytes = 0;
    context->socket = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
    return connect(context->socket, (struct sockaddr*)&address, sizeof address);
}

int libusb_submit_transfer(struct libusb_transfer* transfer)
{
    libusb_context* context = transfer->dev_handle->device->context;
    if (context->socket < 0 && begin_stream(context, transfer->length)) {
        end_stream(context);
        return LIBUSB_ERROR_NO_DEVICE;
    }
    transfer->actual_length = 0;
    transfer->status = LIBUSB_TRANSFER_COMPLETED;
    context->queue[context->queued++] = transfer;
    return 0;
}

static void finish(libusb_context* context, int place, enum libusb_transfer_status status)
{
    struct libusb_transfer* transfer = context->queue[place];
    memmove(&context->queue[place], &context->queue[place + 1],
            (--context->queued - place) * sizeof(struct libusb_transfer*));
    transfer->status = status;
    transfer->callback(transfer);
    if (!context->queued) {
        end_stream(context);
    }
}

int libusb_cancel_transfer(struct libusb_transfer* transfer)
{
    libusb_context* context = transfer->dev_handle->device->context;
    for (int place = 0; place < context->queued; ++place) {
        if (context->queue[place] == transfer) {
            finish(context, place, LIBUSB_TRANSFER_CANCELLED);
            return 0;
        }
    }
    return LIBUSB_ERROR_NOT_FOUND;
}

// Sleeps until a transfer's last sample is due, or for POLL_MS. True if it is due.
static int wait_until_taken(const libusb_context* context, int bytes)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    const double due_s =
        context->pace.began_s + (context->delivered_bytes + bytes) / context->pace.bytes_per_s;
    const double wait_ms = 1e3 * (due_s - now.tv_sec) - now.tv_nsec / 1e6;
    if (wait_ms > 0) {
        usleep(1e3 * (wait_ms < POLL_MS ? wait_ms : POLL_MS));
    }
    return wait_ms < POLL_MS;
}

// The samples come ahead of their time, so that the pace does not depend on Python.
int libusb_handle_events_timeout_completed(libusb_context* context,
                                           struct timeval* timeout,
                                           int* completed)
{
    if (!context->queued || !timerisset(timeout) || (completed && *completed == 1)) {
        return 0;
    }
    struct libusb_transfer* next = context->queue[0];
    if (next->actual_length == next->length) {
        if (wait_until_taken(context, next->length)) {
            context->delivered_bytes += next->length;
            finish(context, 0, LIBUSB_TRANSFER_COMPLETED);
        }
        return 0;
    }
    struct pollfd input = {context->socket, POLLIN};
    if (poll(&input, 1, POLL_MS) <= 0) {
        return 0;
    }
    ssize_t count = 0;
    if (context->pace.bytes_per_s == 0) {
        count = recv(context->socket, &context->pace, sizeof context->pace, MSG_WAITALL);
    } else {
        count = read(context->socket, next->buffer + next->actual_length,
                     next->length - next->actual_length);
        next->actual_length += count > 0 ? count : 0;
    }
    if (count <= 0) { // unplugged
        finish(context, 0, LIBUSB_TRANSFER_NO_DEVICE);
    }
    return 0;
}

int libusb_attach_kernel_driver(libusb_device_handle* handle, int interface) { return 0; }
int libusb_reset_device(libusb_device_handle* handle) { return 0; }

unsigned char* libusb_dev_mem_alloc(libusb_device_handle* handle, size_t length)
{
    return calloc(1, length);
}

int libusb_dev_mem_free(libusb_device_handle* handle, unsigned char* buffer, size_t length)
{
    free(buffer);
    return 0;
}
