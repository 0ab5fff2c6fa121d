#include "core/api/choose_method.h"

#include <fmt/format.h>

#include "core/api/settings.h"

namespace isofront {
namespace {

/// Up to here the wavefront takes a few seconds at most.
constexpr uint64_t kMostSmallVertices = 2'000'000;
constexpr double kMostHeatError = 0.01;

}  // namespace

double expected_heat_error(const Roughness& roughness, uint64_t vertices) {
  // Fitted to the errors in docs/accuracy.md, and to noisy grids.
  const double rough = 0.016 * std::sqrt(roughness.angle_defect);
  const double stretched = 0.045 * roughness.stretched_share;
  const double coarse = 0.3 / std::sqrt(static_cast<double>(vertices));
  return std::hypot(rough, stretched, coarse);
}

MethodChoice choose_method(const CacheFiles& cache, const SolveOptions& options, Workspace& work) {
  const MeshStore& store = *cache.store;
  const Method requested = requested_method(options);
  const bool quick = store.vertices() <= kMostSmallVertices || std::isfinite(options.max_distance);
  if (requested == Method::kWavefront || (requested == Method::kAuto && quick)) {
    return {Method::kWavefront, cache.roughness};
  }
  const io::Grant tables = work.budget().take(cache.table_bytes(), "tables");
  const Roughness roughness =
      cache.roughness ? *cache.roughness : measure_roughness(store.patches(), work);
  const bool accurate = expected_heat_error(roughness, store.vertices()) <= kMostHeatError;
  return {requested == Method::kHeat || accurate ? Method::kHeat : Method::kWavefront, roughness};
}

void report_roughness(const Roughness& roughness, MeshInfo& info) {
  info.roughness = roughness.angle_defect;
  info.stretched_share = roughness.stretched_share;
}

void report_heat(const Roughness& roughness, const SolveOptions& options, Report& report,
                 const Workspace& work) {
  report.method = Method::kHeat;
  const double error = expected_heat_error(roughness, report.mesh.vertices);
  // The estimate is for the default preset; the paper's is no better.
  if (options.preset == Preset::kDefault) report.expected_error = error;
  if (error <= kMostHeatError) return;
  work.warn(fmt::format(
      "the mesh is too rough, stretched or coarse for the heat method: expect a mean error of "
      "about "
      "{:.2g}%, and much more at single vertices{}",
      100 * error, options.cost.empty() ? "; --method wavefront keeps within 0.1%" : ""));
}

void report_wavefront(const SolveOptions& options, Report& report) {
  report.method = Method::kWavefront;
  report.tolerance = options.exact ? 0 : options.tolerance.value_or(kDefaultTolerance);
}

WavefrontLimits limits_for(const MeshStore& store, const SolveOptions& options) {
  const double tolerance =
      options.exact ? kExactTolerance : options.tolerance.value_or(kDefaultTolerance);
  // A little farther, so that the radius cuts off nothing which comes out within it.
  return {tolerance, options.max_distance * (1 + 2 * tolerance) / store.summary().unit};
}

}  // namespace isofront
