// Outcomes and quantities, for people.
#pragma once

#include <cstdint>
#include <string>

#include "tools/cli/commands.h"

namespace isofront::cli {

/// Empty where `--quiet` leaves nothing to say.
std::string summary(const Arguments& arguments, const Outcome& outcome);

/// "5,417,986".
std::string format_count(uint64_t count);
/// "0.0291%" for 0.000291.
std::string format_percent(double share);

}  // namespace isofront::cli
