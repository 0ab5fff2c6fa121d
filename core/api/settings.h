// From the options that a user gave to checked settings, by the table in options.cpp.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "core/api/options.h"

namespace isofront {

/// The wavefront's bound on the relative error when `SolveOptions::tolerance` is not set.
inline constexpr double kDefaultTolerance = 0.001;

/// The options that a user gave, as opposed to those left at their defaults.
class GivenOptions {
 public:
  /// `spelling` is what the user called the option, for messages. Throws `UsageError` for a value
  /// outside the option's range. A later value replaces an earlier one.
  void add(const Option& option, const OptionValue& value, std::string_view spelling);

  [[nodiscard]] bool has(std::string_view name) const { return find(name) != nullptr; }

  /// The defaults, overridden by the preset or the parameter file, and those by the other options,
  /// whatever their order. Any heat option, even at its default value, chooses the heat method.
  /// Throws `UsageError` for options that contradict each other.
  [[nodiscard]] Settings settle() const;

 private:
  struct Given {
    const Option* option;
    OptionValue value;
    std::string spelling;
  };

  [[nodiscard]] const Given* find(std::string_view name) const;
  [[nodiscard]] Settings preset_settings() const;

  std::vector<Given> given_;
};

/// `kHeat` if a heat option differs from its default, `kWavefront` if a tolerance or `exact` is
/// set, and otherwise `options.method`. Throws `UsageError` if these contradict each other.
Method requested_method(const SolveOptions& options);

/// Each throws `UsageError` for a value outside its range, or one that would have no effect.
void check_options(const PreprocessOptions& options);
void check_options(const SolveOptions& options);
void check_options(const RenderOptions& options);

/// As the options spell them.
std::string_view name_of(Method method);
std::string_view name_of(Compression compression);

}  // namespace isofront
