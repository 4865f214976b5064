// SPDX-License-Identifier: GPL-3.0-or-later
// Argument checks. Python sees std::invalid_argument as ValueError.
#pragma once

#include <cmath>
#include <sstream>
#include <stdexcept>
#include <string>

namespace gr::goertzel::kernel {

[[noreturn]] inline void refuse(const char* name, const std::string& rule, double value)
{
    std::ostringstream message;
    message.precision(12);
    message << name << " must be " << rule << ", not " << value;
    throw std::invalid_argument(message.str());
}

template <class T>
T require_finite(const char* name, T value)
{
    if (!std::isfinite(value)) {
        refuse(name, "a finite number", value);
    }
    return value;
}

template <class T>
T require_positive(const char* name, T value)
{
    if (!(value > 0) || !std::isfinite(static_cast<double>(value))) {
        refuse(name, "a positive, finite number", static_cast<double>(value));
    }
    return value;
}

template <class T>
T require_within(const char* name, T value, double lowest, double highest)
{
    const auto number = static_cast<double>(value);
    if (!(number >= lowest && number <= highest)) {
        std::ostringstream rule;
        rule.precision(12);
        rule << "from " << lowest << " to " << highest;
        refuse(name, rule.str(), number);
    }
    return value;
}

} // namespace gr::goertzel::kernel
