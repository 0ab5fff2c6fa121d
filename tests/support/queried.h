// A temporary cache of a mesh in memory.
#pragma once

#include "core/api/pipeline.h"
#include "tests/support/solving.h"

namespace isofront::test {

struct Arrays {
  explicit Arrays(const Mesh& mesh) {
    for (const auto& point : mesh.points)
      positions.insert(positions.end(), point.begin(), point.end());
    for (const auto& face : mesh.triangles) corners.insert(corners.end(), face.begin(), face.end());
  }
  [[nodiscard]] MeshView view() const { return {positions, corners}; }

  std::vector<double> positions;
  std::vector<int64_t> corners;
};

/// A cache from vertex 0, for many queries.
class Queried {
 public:
  explicit Queried(const Mesh& mesh, const Granularity& granularity = kTiny,
                   const PreprocessOptions& options = {}, unsigned threads = 0)
      : work_({.threads = threads}, directory_.path(), granularity),
        cache_(make_cache(Arrays(mesh).view(), {}, options, temporary_files(work_),
                          directory_.path(), work_)) {}

  Distances solve(const Sources& sources, SolveOptions options = {}) {
    options.method = method;
    Distances found;
    work_.finish_stages();
    found.report = solve_cache(cache_, sources, options, work_, [&](auto values, auto labels) {
      found.values.insert(found.values.end(), values.begin(), values.end());
      found.labels.insert(found.labels.end(), labels.begin(), labels.end());
    });
    found.report.stages = work_.finish_stages();
    return found;
  }

  [[nodiscard]] const CacheFiles& cache() const { return cache_; }
  [[nodiscard]] Workspace& work() { return work_; }

  Method method = Method::kHeat;  ///< Replaces that of the options.

 private:
  TemporaryDirectory directory_;
  Workspace work_;
  CacheFiles cache_;
};

}  // namespace isofront::test
