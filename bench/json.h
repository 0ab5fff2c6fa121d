// The JSON that `isofront-bench` reads from its children, and writes.
#pragma once

#include <string>

#include "bench/results.h"

namespace isofront::bench {

/// Fills in what the report in `run.usage.output` tells.
void read_report(Run& run);

std::string json_report(const Results& results);

/// Replaces the bytes that are not UTF-8, as the JSON does.
std::string valid_utf8(const std::string& text);

}  // namespace isofront::bench
