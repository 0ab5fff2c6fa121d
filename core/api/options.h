// The table of options. It drives the command's flags, Python's keywords and the checks.
#pragma once

#include <filesystem>
#include <limits>
#include <span>
#include <string_view>
#include <variant>
#include <vector>

#include "isofront/isofront.h"

namespace isofront {

/// Everything that an option can set. An option's default is the initialiser of its field.
struct Settings {
  PreprocessOptions preprocess;
  SolveOptions solve;
  RenderOptions render;
  /// ParaHeat's parameter file, and the source vertices that it lists.
  std::filesystem::path parameter_file;
  std::vector<uint64_t> parameter_sources;
};

/// The place of a name among an option's choices, which is also the value of its enumerator.
enum class ChoiceIndex : size_t {};

/// The same file or the same memory.
inline bool operator==(const VertexValues& a, const VertexValues& b) {
  return a.file == b.file && a.values.data() == b.values.data();
}

/// `std::monostate` is an optional field that is not set.
using OptionValue = std::variant<std::monostate, bool, unsigned, double, ChoiceIndex,
                                 std::filesystem::path, VertexValues>;

/// Which alternative of `OptionValue` an option holds.
enum class OptionKind { kSwitch, kCount, kNumber, kChoice, kPath, kValues };

/// A command or a Python function takes whole groups.
enum class OptionGroup {
  kMesh,     ///< How a mesh becomes a cache.
  kSolver,   ///< Any solve.
  kHeat,     ///< The heat method alone. Giving one of these chooses that method.
  kRadius,   ///< How far a solve goes.
  kResults,  ///< The files that a solve writes.
  kPicture
};

/// Reads and writes one field of `Settings`.
struct OptionField {
  OptionKind kind;
  OptionValue (*get)(const Settings&);
  void (*set)(Settings&, const OptionValue&);
};

/// Both ends are allowed. By default, any finite number is.
struct OptionRange {
  double least = std::numeric_limits<double>::lowest();
  double most = std::numeric_limits<double>::max();
};

struct Option {
  OptionGroup group;
  /// Python's keyword.
  std::string_view name;
  /// Empty if there is none. A switch's flag gives the opposite of its default.
  std::string_view flag;
  OptionField field;
  /// What the help calls the value. For a choice, its names in the enumeration's order: "a|b".
  std::string_view placeholder;
  std::string_view help;
  OptionRange range;

  [[nodiscard]] OptionValue default_value() const { return field.get({}); }
  /// Empty unless the option is a choice.
  [[nodiscard]] std::vector<std::string_view> choices() const;
};

std::span<const Option> option_table();
/// Throws `UsageError` if there is none.
const Option& option_called(std::string_view name);

}  // namespace isofront
