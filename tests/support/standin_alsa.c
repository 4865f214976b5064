// SPDX-License-Identifier: GPL-3.0-or-later
// An ALSA plugin that is a sound card with one format, one count of channels and perhaps one rate.
// It records the frames in a file. sound_card.py has its settings.
#define PIC
#include <alsa/asoundlib.h>
#include <alsa/pcm_external.h>
#include <sys/file.h>
#include <sys/timerfd.h>

enum
{
    NEVER_S = 1000000
};

typedef struct
{
    snd_pcm_ioplug_t io;
    int file;
    long channels, rate, frame_bytes, frames;
    double began_s; // on CLOCK_MONOTONIC; 0 records as fast as it is read
    const char* at_end;
} card;

// How many frames it has recorded, in whole periods.
static long recorded(const card* c)
{
    long frames = c->io.appl_ptr + c->io.period_size;
    if (c->began_s) {
        struct timespec now;
        clock_gettime(CLOCK_MONOTONIC, &now);
        const long taken = (now.tv_sec + now.tv_nsec / 1e9 - c->began_s) * c->io.rate;
        frames = taken < frames ? c->io.appl_ptr : frames;
    }
    return frames > c->frames && strcmp(c->at_end, "silence") != 0 ? c->io.appl_ptr : frames;
}

static snd_pcm_sframes_t pointer(snd_pcm_ioplug_t* io)
{
    card* c = io->private_data;
    const long next = c->io.appl_ptr + io->period_size;
    const int ended = next > c->frames;
    if (ended && !strcmp(c->at_end, "unplug")) {
        snd_pcm_ioplug_set_state(io, SND_PCM_STATE_DISCONNECTED);
        return c->io.appl_ptr % io->buffer_size;
    }
    const double due_s = c->began_s + (double)next / io->rate;
    struct itimerspec alarm = {.it_value = {due_s, 1 + (due_s - (long)due_s) * 999999998}};
    const int stalled = ended && !strcmp(c->at_end, "stall");
    if (stalled) {
        alarm = (struct itimerspec){.it_value = {NEVER_S, 0}};
    }
    timerfd_settime(io->poll_fd, stalled ? 0 : TFD_TIMER_ABSTIME, &alarm, NULL);
    return recorded(c) % io->buffer_size;
}

static snd_pcm_sframes_t transfer(snd_pcm_ioplug_t* io,
                                  const snd_pcm_channel_area_t* areas,
                                  snd_pcm_uframes_t offset,
                                  snd_pcm_uframes_t frames)
{
    card* c = io->private_data;
    char* out = (char*)areas->addr + offset * c->frame_bytes;
    memset(out, 0, frames * c->frame_bytes);
    if (pread(c->file, out, frames * c->frame_bytes, c->io.appl_ptr * c->frame_bytes) < 0) {
        return -errno;
    }
    return frames;
}

static int nothing(snd_pcm_ioplug_t* io) { return 0; }

static int release(snd_pcm_ioplug_t* io)
{
    card* c = io->private_data;
    close(c->file);
    close(io->poll_fd);
    free((void*)c->at_end);
    free(c);
    return 0;
}

static const char* setting(snd_config_t* settings, const char* name)
{
    snd_config_t* node = NULL;
    const char* text = NULL;
    snd_config_search(settings, name, &node);
    snd_config_get_string(node, &text);
    return text;
}

SND_PCM_PLUGIN_DEFINE_FUNC(standin)
{
    static const snd_pcm_ioplug_callback_t callbacks = {.start = nothing,
                                                        .stop = nothing,
                                                        .pointer = pointer,
                                                        .transfer = transfer,
                                                        .close = release};
    const unsigned access[] = {SND_PCM_ACCESS_RW_INTERLEAVED, SND_PCM_ACCESS_MMAP_INTERLEAVED};
    const unsigned format = snd_pcm_format_value(setting(conf, "format"));
    card* c = calloc(1, sizeof(card));
    c->file = open(setting(conf, "file"), O_RDONLY | O_CLOEXEC);
    c->channels = atol(setting(conf, "channels"));
    c->rate = atol(setting(conf, "rate"));
    c->began_s = atof(setting(conf, "began_s"));
    c->at_end = strdup(setting(conf, "at_end"));
    c->frame_bytes = snd_pcm_format_size(format, c->channels);
    c->frames = lseek(c->file, 0, SEEK_END) / c->frame_bytes;
    c->io = (snd_pcm_ioplug_t){.version = SND_PCM_IOPLUG_VERSION,
                               .name = "stand-in",
                               .callback = &callbacks,
                               .private_data = c,
                               .poll_fd = timerfd_create(CLOCK_MONOTONIC, TFD_CLOEXEC),
                               .poll_events = POLLIN};
    const int error = atoi(setting(conf, "exclusive")) && flock(c->file, LOCK_EX | LOCK_NB)
                          ? -EBUSY
                          : snd_pcm_ioplug_create(&c->io, name, stream, mode);
    if (error < 0) {
        release(&c->io);
        return error;
    }
    snd_pcm_ioplug_t* io = &c->io;
    snd_pcm_ioplug_set_param_list(io, SND_PCM_IOPLUG_HW_ACCESS, 2, access);
    snd_pcm_ioplug_set_param_list(io, SND_PCM_IOPLUG_HW_FORMAT, 1, &format);
    snd_pcm_ioplug_set_param_minmax(io, SND_PCM_IOPLUG_HW_CHANNELS, c->channels, c->channels);
    snd_pcm_ioplug_set_param_minmax(io, SND_PCM_IOPLUG_HW_RATE, c->rate ? c->rate : 1000,
                                    c->rate ? c->rate : 768000);
    snd_pcm_ioplug_set_param_minmax(io, SND_PCM_IOPLUG_HW_PERIODS, 2, 1024);
    snd_pcm_ioplug_set_param_minmax(io, SND_PCM_IOPLUG_HW_PERIOD_BYTES, 32, 1 << 20);
    *pcmp = io->pcm;
    return 0;
}

SND_PCM_PLUGIN_SYMBOL(standin)
