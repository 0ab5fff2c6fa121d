// The `isofront` command line.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "core/isofront.h"

namespace isofront::cli {

enum class Command { kPreprocess, kSolve, kRun, kInfo, kVerify, kSubdivide, kCompare };

struct Arguments {
  Command command{};
  std::string command_name;
  std::filesystem::path input;
  std::filesystem::path output;
  std::filesystem::path reference;

  Sources sources;
  std::vector<std::filesystem::path> source_files;
  PreprocessOptions preprocess;
  SolveOptions solve;
  Resources resources;
  unsigned split = 1;
  bool shuffle = false;

  bool json = false;
  bool quiet = false;
};

/// Empty if the user asked only for help or the version. Throws `UsageError`.
std::optional<Arguments> parse_arguments(int argc, const char* const* argv);

}  // namespace isofront::cli
