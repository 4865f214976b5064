// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/attributes.h>

#ifdef gnuradio_goertzel_EXPORTS
#define GOERTZEL_API __GR_ATTR_EXPORT
#else
#define GOERTZEL_API __GR_ATTR_IMPORT
#endif
