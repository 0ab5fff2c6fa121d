// The `isofront` command.
#include <malloc.h>

#include <algorithm>
#include <thread>

#include "tools/cli/arguments.h"
#include "tools/cli/commands.h"
#include "tools/cli/console.h"
#include "tools/cli/json.h"
#include "tools/cli/summary.h"

namespace {

/// Lets each thread's heap keep its pages from one patch to the next, where the cap has room for
/// that: faulting them in again costs a tenth of preprocessing. A library must not set this.
void keep_heap_pages([[maybe_unused]] uint64_t memory) {
#ifdef __GLIBC__
  constexpr uint64_t kLeast = 8 << 20;
  const uint64_t share = memory / 16 / std::max(1U, std::thread::hardware_concurrency());
  if (share < kLeast) return;
  const auto kept = static_cast<int>(std::min(share, 2 * kLeast));
  mallopt(M_TRIM_THRESHOLD, kept);
  mallopt(M_MMAP_THRESHOLD, kept / 2);
#endif
}

}  // namespace

int main(int argc, char** argv) {
  using namespace isofront::cli;
  return run_program("isofront", [&] {
    const auto arguments = parse_arguments(argc, argv);
    if (!arguments) return;
    keep_heap_pages(arguments->resources.memory);
    const Outcome outcome = execute(*arguments);
    if (arguments->json) return print_json_report(*arguments, outcome);
    print(summary(*arguments, outcome));
  });
}
