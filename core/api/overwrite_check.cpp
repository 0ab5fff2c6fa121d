#include "core/api/overwrite_check.h"

#include <fmt/format.h>

#include "io/system/file.h"
#include "isofront/error.h"

namespace isofront {
namespace {

/// Whether `inner` is `outer`, or lies below it. Paths that cannot be examined fail later, by name.
bool lies_within(const io::Path& inner, const io::Path& outer) {
  std::error_code error;
  io::Path path = weakly_canonical(absolute(inner, error), error);
  for (; path.has_relative_path(); path = path.parent_path()) {
    if (equivalent(path, outer, error)) return true;
  }
  return false;
}

}  // namespace

void require_apart(const io::Path& input, const io::Path& output) {
  if (input.empty() || output.empty()) return;
  if (lies_within(input == "-" ? "/dev/stdin" : input, output)) {
    throw UsageError(fmt::format("writing {} would overwrite the input {}; choose another output",
                                 output.string(), input.string()));
  }
  if (input != "-" && lies_within(output, input)) {
    throw UsageError(fmt::format("{} lies inside the input {}; choose another output",
                                 output.string(), input.string()));
  }
}

}  // namespace isofront
