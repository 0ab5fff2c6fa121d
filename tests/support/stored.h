// A mesh with its cache, and a measure of the distance to it that shares no code with the product.
#pragma once

#include <string>

#include "core/api/cache.h"
#include "tests/support/solving.h"

namespace isofront::test {

/// Preprocessed as `setup` says, into temporary files.
class Stored {
 public:
  explicit Stored(const Mesh& mesh, const Setup& setup = {.granularity = kTiny});

  TemporaryDirectory directory;
  std::string warnings;
  Workspace work;
  CacheFiles cache;
};

class Ruler {
 public:
  explicit Ruler(const Mesh& mesh);

  /// The least over the faces of the farther point's distance, which bounds that of every point
  /// between them. It is infinite if that is more than `reach`.
  [[nodiscard]] double distance_to(const Point& p, const Point& q, double reach) const;

 private:
  using Face = std::array<Point, 3>;
  std::vector<Face> faces_;  // By their first corner's x, which is their least.
  double widest_ = 0;
};

}  // namespace isofront::test
