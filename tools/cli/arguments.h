// The `isofront` command line.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "core/api/settings.h"
#include "isofront/queries.h"

namespace isofront::cli {

enum class Command {
  kPreprocess,
  kSolve,
  kRun,
  kInfo,
  kVerify,
  kSubdivide,
  kCompare,
  kPath,
  kRender,
  kMatrix,
  kPairs,
  kContour
};

struct Arguments : Settings {
  Command command{};
  std::string command_name;
  std::filesystem::path input;
  std::filesystem::path output;
  std::filesystem::path reference;
  std::filesystem::path field;  ///< Distances that were solved before.

  Sources sources;
  std::vector<std::filesystem::path> source_files;
  std::vector<std::filesystem::path> source_masks;
  std::vector<std::filesystem::path> source_point_files;
  GivenOptions given;
  Resources resources;
  std::optional<std::variant<uint64_t, std::array<double, 3>>> target;  ///< Of a path.
  std::filesystem::path list;  ///< The file of a matrix's targets, or of the pairs.
  ContourLevels levels;
  unsigned split = 1;
  bool shuffle = false;

  bool json = false;
  bool quiet = false;

  /// The files of all three kinds.
  [[nodiscard]] std::vector<std::filesystem::path> files_of_sources() const;
};

/// Empty if the user asked only for help or the version. Throws `UsageError`.
std::optional<Arguments> parse_arguments(int argc, const char* const* argv);

}  // namespace isofront::cli
