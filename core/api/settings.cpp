#include "core/api/settings.h"

#include <fmt/format.h>

#include <algorithm>
#include <functional>

#include "core/api/parameters.h"

namespace isofront {
namespace {

std::string describe_range(const OptionRange& range) {
  const OptionRange any;
  if (range.most < any.most)
    return fmt::format("a number from {:g} to {:g}", range.least, range.most);
  const char* number = range.most == any.most ? "a finite number" : "a number";
  return range.least == any.least ? number : fmt::format("{} from {} up", number, range.least);
}

void check_value(const Option& option, const OptionValue& value, std::string_view spelling) {
  const auto check_number = [&](double number) {
    if (number >= option.range.least && number <= option.range.most) return;
    throw UsageError(
        fmt::format("{} takes {}, not {}", spelling, describe_range(option.range), number));
  };
  if (const auto* count = std::get_if<unsigned>(&value)) check_number(*count);
  if (const auto* number = std::get_if<double>(&value)) check_number(*number);
  const auto* choice = std::get_if<ChoiceIndex>(&value);
  if (choice != nullptr && static_cast<size_t>(*choice) >= option.choices().size()) {
    throw UsageError(fmt::format("{} takes one of {}", spelling, option.placeholder));
  }
}

void check_ranges(const Settings& settings) {
  for (const Option& option : option_table()) {
    check_value(option, option.field.get(settings), option.name);
  }
}

/// `heat_option` names an option that calls for the heat method, or is empty. `spell` turns an
/// option's name into what the user called it.
Method reconcile_method(const SolveOptions& options, std::string_view heat_option,
                        const std::function<std::string_view(std::string_view)>& spell) {
  if (options.exact && options.tolerance) {
    throw UsageError(fmt::format("{} allows no error, so it cannot go with {}; leave one out",
                                 spell("exact"), spell("tolerance")));
  }
  std::string heat(heat_option);
  if (options.method == Method::kHeat && heat.empty()) {
    heat = fmt::format("{} heat", spell("method"));
  }
  std::string wavefront;
  if (options.exact || options.tolerance) {
    wavefront = spell(options.exact ? "exact" : "tolerance");
  } else if (options.method == Method::kWavefront) {
    wavefront = fmt::format("{} wavefront", spell("method"));
  }
  if (wavefront.empty()) return heat.empty() ? options.method : Method::kHeat;
  if (heat.empty()) return Method::kWavefront;
  throw UsageError(fmt::format(
      "{} chooses the heat method and {} the wavefront; leave one of them out", heat, wavefront));
}

void check_heat_options(const SolveOptions& options) {
  const SolveOptions unset;
  if (options.preset != Preset::kPaper &&
      (options.heat_sweeps != unset.heat_sweeps || options.heat_tolerance != 0 ||
       options.heat_check_interval != unset.heat_check_interval)) {
    throw UsageError(
        "heat sweeps, a heat tolerance and its check interval belong to the paper preset, since "
        "the default's heat always converges; add --preset paper, or leave them out");
  }
  if (options.preset == Preset::kPaper && !options.cost.empty()) {
    throw UsageError("the paper's method has no cost; leave out the cost or the paper preset");
  }
  if (options.admm_iterations == 0 &&
      (options.admm_tolerance != 0 || options.cycle_constraints || options.source_constraints)) {
    throw UsageError(
        "constraints and an ADMM tolerance need ADMM; raise --admm-iterations above 0");
  }
}

}  // namespace

void GivenOptions::add(const Option& option, const OptionValue& value, std::string_view spelling) {
  check_value(option, value, spelling);
  std::erase_if(given_, [&](const Given& given) { return given.option == &option; });
  given_.push_back({&option, value, std::string(spelling)});
}

const GivenOptions::Given* GivenOptions::find(std::string_view name) const {
  const auto found = std::ranges::find(given_, &option_called(name), &Given::option);
  return found == given_.end() ? nullptr : &*found;
}

Settings GivenOptions::preset_settings() const {
  const Given* preset = find("preset");
  const bool paper = preset != nullptr &&
                     static_cast<Preset>(std::get<ChoiceIndex>(preset->value)) == Preset::kPaper;
  const Given* file = find("params");
  if (file == nullptr) return {.solve = paper ? SolveOptions::paper() : SolveOptions()};
  if (preset != nullptr && !paper) {
    throw UsageError(fmt::format("{0} implies {1} paper, so it cannot go with {1} default",
                                 file->spelling, preset->spelling));
  }
  Parameters parameters = read_parameters(std::get<std::filesystem::path>(file->value));
  return {.solve = parameters.options, .parameter_sources = std::move(parameters.sources)};
}

Settings GivenOptions::settle() const {
  Settings settings = preset_settings();
  std::string_view heat_option;
  for (const Given& given : given_) {
    given.option->field.set(settings, given.value);
    if (given.option->group == OptionGroup::kHeat) heat_option = given.spelling;
  }
  const auto spell = [this](std::string_view name) -> std::string_view {
    const Given* given = find(name);
    return given == nullptr ? name : std::string_view(given->spelling);
  };
  settings.solve.method = reconcile_method(settings.solve, heat_option, spell);
  return settings;
}

Method requested_method(const SolveOptions& options) {
  const Settings settings{.solve = options};
  std::string_view heat_option;
  for (const Option& option : option_table()) {
    if (option.group == OptionGroup::kHeat &&
        option.field.get(settings) != option.default_value()) {
      heat_option = option.name;
    }
  }
  return reconcile_method(options, heat_option, std::identity());
}

void check_options(const PreprocessOptions& options) { check_ranges({.preprocess = options}); }

void check_options(const SolveOptions& options) {
  check_ranges({.solve = options});
  if (requested_method(options) == Method::kHeat) check_heat_options(options);
}

void check_options(const RenderOptions& options) { check_ranges({.render = options}); }

std::string_view name_of(Method method) {
  return option_called("method").choices().at(static_cast<size_t>(method));
}

std::string_view name_of(Compression compression) {
  return option_called("compress").choices().at(static_cast<size_t>(compression));
}

}  // namespace isofront
