// Which solver a query gets, and what it may promise.
#pragma once

#include "core/api/cache.h"
#include "core/wavefront/wavefront.h"

namespace isofront {

struct MethodChoice {
  Method method;  ///< Never `kAuto`.
  /// Measured unless the wavefront is chosen whatever the mesh's shape.
  std::optional<Roughness> roughness;
};

/// Follows the options. Left to itself, it takes the heat only for a whole solve of a large mesh on
/// which that is accurate.
MethodChoice choose_method(const CacheFiles& cache, const SolveOptions& options, Workspace& work);

/// The heat's mean relative error, to within a factor of two or three.
double expected_heat_error(const Roughness& roughness, uint64_t vertices);

/// Fills in the report's method and expected error, and warns if that is large.
void report_heat(const Roughness& roughness, const SolveOptions& options, Report& report,
                 const Workspace& work);
void report_wavefront(const SolveOptions& options, Report& report);
void report_roughness(const Roughness& roughness, MeshInfo& info);

WavefrontLimits limits_for(const MeshStore& store, const SolveOptions& options);

}  // namespace isofront
