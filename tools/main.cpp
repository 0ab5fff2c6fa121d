// The `isofront` command.
#include "tools/arguments.h"
#include "tools/commands.h"
#include "tools/console.h"
#include "tools/json.h"
#include "tools/summary.h"

int main(int argc, char** argv) {
  using namespace isofront::cli;
  return run_program("isofront", [&] {
    const auto arguments = parse_arguments(argc, argv);
    if (!arguments) return;
    const Outcome outcome = execute(*arguments);
    print(arguments->json ? json_report(*arguments, outcome) : summary(*arguments, outcome));
  });
}
