// Outcomes, for programs.
#pragma once

#include <nlohmann/json_fwd.hpp>
#include <string>

#include "tools/cli/commands.h"

namespace isofront::cli {

using Json = nlohmann::ordered_json;

Json as_json(const StageReport& stage);
Json as_json(const Comparison& comparison);

/// Always valid: bytes that are not UTF-8 become U+FFFD, and infinities null.
std::string json_text(const Json& value);

/// Prints it in pieces, since the lists of sources may be too long to hold as JSON.
void print_json_report(const Arguments& arguments, const Outcome& outcome);

}  // namespace isofront::cli
