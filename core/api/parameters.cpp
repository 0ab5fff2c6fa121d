#include "core/api/parameters.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "io/mesh/mesh_types.h"
#include "io/text/lines.h"
#include "io/text/words.h"

namespace isofront {
namespace {

/// Room for millions of source vertices.
constexpr size_t kMostLineBytes = 64 * io::kMiB;
/// ParaHeat's counts are C ints.
constexpr uint64_t kMostCount = INT32_MAX;

/// The words after a name. Throws an `Error` that has only the cause.
class Values {
 public:
  Values(std::string_view name, std::string_view text) : name_(name), text_(text) {}

  uint64_t whole(uint64_t least, uint64_t most) { return as_whole(only_word(), least, most); }
  unsigned count() { return static_cast<unsigned>(whole(1, kMostCount)); }

  double positive() {
    const std::string_view word = only_word();
    const double value = io::parse_number(word).value_or(0);
    if (value > 0 && std::isfinite(value)) return value;
    throw Error(fmt::format("{} must be a positive number, such as 0.5 or 1e-6, not {}", name_,
                            io::quote(word)));
  }

  std::vector<uint64_t> indices() {
    std::vector<uint64_t> all;
    for (auto word = first_word(); !word.empty(); word = io::take_word(text_)) {
      all.push_back(as_whole(word, 0, kMostVertices - 1));
    }
    return all;
  }

 private:
  std::string_view first_word() {
    const std::string_view word = io::take_word(text_);
    if (word.empty()) throw Error(fmt::format("{} has no value; give it on the same line", name_));
    return word;
  }

  std::string_view only_word() {
    const std::string_view word = first_word();
    const std::string_view more = io::take_word(text_);
    if (more.empty()) return word;
    throw Error(fmt::format("{} takes one value, but {} follows it; begin a comment with #", name_,
                            io::quote(more)));
  }

  [[nodiscard]] uint64_t as_whole(std::string_view word, uint64_t least, uint64_t most) const {
    const auto value = io::as_count(io::parse_number(word).value_or(-1));
    if (value && *value >= least && *value <= most) return *value;
    throw Error(fmt::format("{} must be a whole number from {} to {}, not {}", name_, least, most,
                            io::quote(word)));
  }

  std::string_view name_;
  std::string_view text_;
};

struct Setting {
  std::string_view name;
  void (*set)(Parameters&, Values);
};

constexpr std::array<Setting, 10> kSettings{{
    {"HeatSolverMaxIter", [](Parameters& p, Values v) { p.options.heat_sweeps = v.count(); }},
    {"HeatSolverEps", [](Parameters& p, Values v) { p.options.heat_tolerance = v.positive(); }},
    {"HeatSolverConvergeCheckFrequency",
     [](Parameters& p, Values v) { p.options.heat_check_interval = v.count(); }},
    {"GradSolverMaxIter", [](Parameters& p, Values v) { p.options.admm_iterations = v.count(); }},
    {"GradSolverEps", [](Parameters& p, Values v) { p.options.admm_tolerance = v.positive(); }},
    {"Penalty", [](Parameters& p, Values v) { p.options.penalty = v.positive(); }},
    {"GradSolverConvergeCheckFrequency",
     [](Parameters& p, Values v) { p.options.admm_check_interval = v.count(); }},
    // Ignored: it sets how often ParaHeat prints.
    {"GradSolverOutputFrequency", [](Parameters& /*p*/, Values v) { v.count(); }},
    {"SourceVertices", [](Parameters& p, Values v) { p.sources = v.indices(); }},
    {"SolverType",
     [](Parameters& p, Values v) {
       p.options.formulation = v.whole(0, 1) == 0 ? Formulation::kFace : Formulation::kEdge;
     }},
}};

const Setting& setting_called(std::string_view name) {
  std::vector<std::string_view> names;
  for (const Setting& setting : kSettings) {
    if (std::ranges::equal(name, setting.name, {}, io::to_lower, io::to_lower)) return setting;
    names.push_back(setting.name);
  }
  throw Error(fmt::format("{} is not a parameter of ParaHeat; use {}", io::quote(name),
                          fmt::join(names, ", ")));
}

SolveOptions paraheat_defaults() {
  SolveOptions options = SolveOptions::paper();
  options.formulation = Formulation::kFace;
  options.heat_sweeps = 500;
  options.heat_tolerance = 1e-8;
  options.heat_check_interval = 10;
  options.admm_iterations = 500;
  options.admm_tolerance = 1e-4;
  options.admm_check_interval = 10;
  options.penalty = 50;
  return options;
}

}  // namespace

Parameters read_parameters(const io::Path& path) {
  io::Budget budget(io::ByteSource::kAmpleMemory);
  io::ByteSource source(path, budget);
  source.decode_text();
  io::LineReader lines(source, kMostLineBytes);

  Parameters parameters{paraheat_defaults(), {}};
  bool any = false;
  while (const auto line = lines.next()) {
    std::string_view text = line->substr(0, line->find('#'));
    const std::string_view name = io::take_word(text);
    if (name.empty()) continue;
    try {
      const Setting& setting = setting_called(name);
      setting.set(parameters, {setting.name, text});
    } catch (const Error& error) {
      source.fail(lines.place(), error.what());
    }
    any = true;
  }
  if (!any) source.fail("it sets no parameter; write lines such as \"HeatSolverMaxIter 1000\"");
  return parameters;
}

}  // namespace isofront
