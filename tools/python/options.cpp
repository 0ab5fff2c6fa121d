#include "tools/python/options.h"

#include <nanobind/ndarray.h>
#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/string_view.h>
#include <nanobind/stl/vector.h>

#include "core/api/settings.h"

namespace isofront::python {
namespace {

namespace nb = nanobind;

using Values = nb::ndarray<const double, nb::ndim<1>, nb::c_contig, nb::device::cpu>;

/// isofront/_options.py has checked the type. A choice comes as its place among the names.
OptionValue value_from(nb::handle value, OptionKind kind) {
  switch (kind) {
    case OptionKind::kSwitch:
      return nb::cast<bool>(value);
    case OptionKind::kCount:
      return nb::cast<unsigned>(value);
    case OptionKind::kNumber:
      return nb::cast<double>(value);
    case OptionKind::kChoice:
      return ChoiceIndex{nb::cast<size_t>(value)};
    case OptionKind::kPath:
      return nb::cast<std::filesystem::path>(value);
    case OptionKind::kValues:
      // The package's `Options` keeps the array alive.
      if (Values array; nb::try_cast(value, array, false)) {
        return VertexValues{.values = {array.data(), array.size()}};
      }
      return VertexValues{nb::cast<std::filesystem::path>(value)};
  }
  return {};
}

/// Only what JSON can hold: a choice by its name, a path as text.
nb::object plain_value(const Settings& settings, std::string_view name) {
  const Option& option = option_called(name);
  const auto convert = [&]<class T>(const T& value) -> nb::object {
    if constexpr (std::is_same_v<T, std::monostate>) {
      return nb::none();
    } else if constexpr (std::is_same_v<T, ChoiceIndex>) {
      return nb::cast(option.choices().at(static_cast<size_t>(value)));
    } else if constexpr (std::is_same_v<T, std::filesystem::path>) {
      return value.empty() ? nb::none() : nb::object(nb::str(nb::cast(value)));
    } else if constexpr (std::is_same_v<T, VertexValues>) {
      return value.file.empty() ? nb::none() : nb::object(nb::str(nb::cast(value.file)));
    } else {
      return nb::cast(value);
    }
  };
  return std::visit(convert, option.field.get(settings));
}

Settings settle_keywords(const nb::dict& keywords) {
  GivenOptions given;
  for (const auto& [name, value] : keywords) {
    const Option& option = option_called(nb::cast<std::string_view>(name));
    given.add(option, value_from(value, option.field.kind), option.name);
  }
  return given.settle();
}

void bind_table(nb::module_& module) {
  nb::enum_<OptionKind>(module, "OptionKind")
      .value("switch", OptionKind::kSwitch)
      .value("count", OptionKind::kCount)
      .value("number", OptionKind::kNumber)
      .value("choice", OptionKind::kChoice)
      .value("path", OptionKind::kPath)
      .value("values", OptionKind::kValues);
  nb::enum_<OptionGroup>(module, "OptionGroup")
      .value("mesh", OptionGroup::kMesh)
      .value("solver", OptionGroup::kSolver)
      .value("heat", OptionGroup::kHeat)
      .value("radius", OptionGroup::kRadius)
      .value("results", OptionGroup::kResults)
      .value("picture", OptionGroup::kPicture);
  nb::class_<Option>(module, "Option")
      .def_ro("name", &Option::name)
      .def_ro("group", &Option::group)
      .def_prop_ro("kind", [](const Option& option) { return option.field.kind; })
      .def_prop_ro("choices", &Option::choices);
  module.def("option_table",
             [] { return std::vector<Option>(option_table().begin(), option_table().end()); });
}

}  // namespace

void bind_options(nb::module_& module) {
  bind_table(module);
  nb::enum_<Layout>(module, "Layout")
      .value("dense", Layout::kDense)
      .value("sparse", Layout::kSparse)
      .value("paraheat", Layout::kParaHeat);
  // NOLINTBEGIN(bugprone-unused-raii): constructing a class registers it.
  nb::class_<PreprocessOptions>(module, "PreprocessOptions");
  nb::class_<RenderOptions>(module, "RenderOptions");
  // NOLINTEND(bugprone-unused-raii)
  // Only the fields that the package itself changes. A user's keywords go through `settle`.
  nb::class_<SolveOptions>(module, "SolveOptions")
      .def_rw("max_distance", &SolveOptions::max_distance)
      .def_rw("labels", &SolveOptions::labels)
      .def_rw("label_file", &SolveOptions::label_file)
      .def_rw("layout", &SolveOptions::layout);
  nb::class_<Settings>(module, "Settings")
      .def_ro("preprocess", &Settings::preprocess, nb::rv_policy::copy)
      .def_ro("solve", &Settings::solve, nb::rv_policy::copy)
      .def_ro("render", &Settings::render, nb::rv_policy::copy)
      .def_ro("parameter_sources", &Settings::parameter_sources)
      .def("value", plain_value);
  module.def("settle", settle_keywords);
}

}  // namespace isofront::python
