#include "core/api/options.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <type_traits>

#include "core/api/parse_values.h"

namespace isofront {
namespace {

/// Converts between a field of type `T` and an `OptionValue`.
template <class T>
struct Conversion {
  using Held = std::conditional_t<std::is_enum_v<T>, ChoiceIndex, T>;
  static constexpr OptionKind kKind = std::is_same_v<T, bool>           ? OptionKind::kSwitch
                                      : std::is_same_v<T, unsigned>     ? OptionKind::kCount
                                      : std::is_same_v<T, double>       ? OptionKind::kNumber
                                      : std::is_enum_v<T>               ? OptionKind::kChoice
                                      : std::is_same_v<T, VertexValues> ? OptionKind::kValues
                                                                        : OptionKind::kPath;

  static OptionValue to_value(const T& member) { return static_cast<Held>(member); }
  static T from_value(const OptionValue& value) { return static_cast<T>(std::get<Held>(value)); }
};

template <class T>
struct Conversion<std::optional<T>> : Conversion<T> {
  static OptionValue to_value(const std::optional<T>& member) {
    return member ? Conversion<T>::to_value(*member) : OptionValue();
  }
};

template <class T>
auto& member_in(auto& settings, T Settings::*member) {
  return settings.*member;
}
template <class T>
auto& member_in(auto& settings, T PreprocessOptions::*member) {
  return settings.preprocess.*member;
}
template <class T>
auto& member_in(auto& settings, T SolveOptions::*member) {
  return settings.solve.*member;
}
template <class T>
auto& member_in(auto& settings, T RenderOptions::*member) {
  return settings.render.*member;
}

template <auto Member>
constexpr OptionField bind_field() {
  using Convert =
      Conversion<std::remove_cvref_t<decltype(member_in(std::declval<Settings&>(), Member))>>;
  return {Convert::kKind,
          [](const Settings& from) { return Convert::to_value(member_in(from, Member)); },
          [](Settings& to, const OptionValue& value) {
            member_in(to, Member) = Convert::from_value(value);
          }};
}

constexpr OptionRange kFiniteFromZero{.least = 0};
constexpr OptionRange kFromZero{0, std::numeric_limits<double>::infinity()};
constexpr OptionRange kFromOne{.least = 1};
/// A sample's column and row take 16 bits each.
constexpr OptionRange kPictureSide{16, 16384};

// Each row: group, keyword, flag, field; then placeholder, help and range. The help keeps this
// order.
// clang-format off
constexpr auto kOptions = std::to_array<Option>({
    {OptionGroup::kMesh, "weld", "--weld", bind_field<&PreprocessOptions::weld>(),
     "TOLERANCE", "Join vertices this close; 0 joins equal positions", kFiniteFromZero},
    {OptionGroup::kMesh, "z_scale", "--z-scale", bind_field<&PreprocessOptions::z_scale>(),
     "FACTOR", "Turns a GeoTIFF's heights into the unit of its map"},
    {OptionGroup::kMesh, "delaunay", "--no-delaunay", bind_field<&PreprocessOptions::delaunay>(),
     "", "Flip no edges; obtuse triangles then cost accuracy"},
    {OptionGroup::kMesh, "compress", "--compress", bind_field<&PreprocessOptions::compression>(),
     "none|zstd", "How the cache's blocks are stored"},
    {OptionGroup::kMesh, "mask", "--mask", bind_field<&PreprocessOptions::mask>(),
     "FILE", "A value per vertex, or a label; those with 0 are removed with their faces"},

    {OptionGroup::kSolver, "method", "--method", bind_field<&SolveOptions::method>(),
     "auto|heat|wavefront", "auto, the default, chooses for the mesh"},
    {OptionGroup::kSolver, "tolerance", "--tolerance", bind_field<&SolveOptions::tolerance>(),
     "EPS", "The largest relative error of any vertex; default 0.001. Implies wavefront",
     {1e-6, 0.1}},
    {OptionGroup::kSolver, "exact", "--exact", bind_field<&SolveOptions::exact>(),
     "", "The exact polyhedral distance, to rounding. Implies wavefront"},

    {OptionGroup::kHeat, "cost", "--cost", bind_field<&SolveOptions::cost>(),
     "FILE", "A cost per unit length at each vertex, such as 1 / speed; inf is a barrier"},
    {OptionGroup::kHeat, "preset", "--preset", bind_field<&SolveOptions::preset>(),
     "default|paper", "paper is the method as Tao et al. print it"},
    {OptionGroup::kHeat, "params", "--params", bind_field<&Settings::parameter_file>(),
     "FILE", "ParaHeat's parameter file; implies --preset paper"},
    {OptionGroup::kHeat, "formulation", "--formulation", bind_field<&SolveOptions::formulation>(),
     "edge|face", "What ADMM optimises"},
    // Beyond 100 the tolerance that the heat needs is lost in the rounding of floats.
    {OptionGroup::kHeat, "smoothing", "--smoothing", bind_field<&SolveOptions::smoothing>(),
     "M", "Scales the diffusion time; more is smoother and slower", {0.01, 100}},
    {OptionGroup::kHeat, "heat_sweeps", "--heat-sweeps", bind_field<&SolveOptions::heat_sweeps>(),
     "K", "The paper preset's Gauss-Seidel sweeps, at most", {1, 1e9}},
    {OptionGroup::kHeat, "heat_tolerance", "--heat-tolerance",
     bind_field<&SolveOptions::heat_tolerance>(),
     "EPS", "Ends those sweeps at this residual", {0, 1e6}},
    {OptionGroup::kHeat, "heat_check_interval", "--heat-check-interval",
     bind_field<&SolveOptions::heat_check_interval>(),
     "N", "Sweeps between two checks of it", kFromOne},
    {OptionGroup::kHeat, "admm_iterations", "--admm-iterations",
     bind_field<&SolveOptions::admm_iterations>(),
     "N", "Make the gradients integrable; 10 in the paper preset", {0, 1e6}},
    {OptionGroup::kHeat, "admm_tolerance", "--admm-tolerance",
     bind_field<&SolveOptions::admm_tolerance>(),
     "EPS", "Ends those iterations at these residuals", {0, 1e6}},
    {OptionGroup::kHeat, "admm_check_interval", "--admm-check-interval",
     bind_field<&SolveOptions::admm_check_interval>(),
     "N", "Iterations between two checks of them", kFromOne},
    {OptionGroup::kHeat, "penalty", "--penalty", bind_field<&SolveOptions::penalty>(),
     "MU", "ADMM's penalty", {1e-6, 1e12}},
    {OptionGroup::kHeat, "cycle_constraints", "--cycle-constraints",
     bind_field<&SolveOptions::cycle_constraints>(),
     "", "No integral round a handle or a hole"},
    {OptionGroup::kHeat, "source_constraints", "--source-constraints",
     bind_field<&SolveOptions::source_constraints>(),
     "", "No integral between two sources"},

    {OptionGroup::kRadius, "max_distance", "--max-distance",
     bind_field<&SolveOptions::max_distance>(),
     "R", "Solve only this far; all beyond is at infinity", kFromZero},

    {OptionGroup::kResults, "labels", "", bind_field<&SolveOptions::labels>(),
     "", "Find each vertex's nearest source"},
    {OptionGroup::kResults, "label_file", "--labels", bind_field<&SolveOptions::label_file>(),
     "FILE", "Each vertex's nearest source: .npy (int32), .txt, .gii or .tif"},
    {OptionGroup::kResults, "layout", "--layout", bind_field<&SolveOptions::layout>(),
     "dense|sparse|paraheat", "sparse lists the finite distances with their indices"},

    // The command gives these two together, as --size.
    {OptionGroup::kPicture, "width", "", bind_field<&RenderOptions::width>(),
     "N", "In pixels", kPictureSide},
    {OptionGroup::kPicture, "height", "", bind_field<&RenderOptions::height>(),
     "N", "In pixels", kPictureSide},
    {OptionGroup::kPicture, "azimuth", "--azimuth", bind_field<&RenderOptions::azimuth>(),
     "DEGREES", "The camera's angle round the up axis"},
    {OptionGroup::kPicture, "elevation", "--elevation", bind_field<&RenderOptions::elevation>(),
     "DEGREES", "Its angle above the horizon", {-90, 90}},
    {OptionGroup::kPicture, "up", "--up", bind_field<&RenderOptions::up>(),
     "x|y|z", "The axis that points up"},
    // Beyond 1000, depths in floats no longer tell the layers apart.
    {OptionGroup::kPicture, "zoom", "--zoom", bind_field<&RenderOptions::zoom>(),
     "FACTOR", "1 shows the whole mesh", {0.1, 1000}},
    {OptionGroup::kPicture, "isolines", "--isolines", bind_field<&RenderOptions::isolines>(),
     "N", "About this many; 0 draws none", {0, 1000}},
    {OptionGroup::kPicture, "colour_map", "--colour-map", bind_field<&RenderOptions::colour_map>(),
     "lagoon|ember|viridis", "The colours of the distances"},
    {OptionGroup::kPicture, "legend", "--no-legend", bind_field<&RenderOptions::legend>(),
     "", "Draw no colour bar"},
});
// clang-format on

}  // namespace

std::span<const Option> option_table() { return kOptions; }

const Option& option_called(std::string_view name) {
  const auto* found = std::ranges::find(kOptions, name, &Option::name);
  if (found == kOptions.end()) throw UsageError(fmt::format("there is no option '{}'", name));
  return *found;
}

std::vector<std::string_view> Option::choices() const {
  return field.kind == OptionKind::kChoice ? split_list(placeholder, '|')
                                           : std::vector<std::string_view>();
}

}  // namespace isofront
