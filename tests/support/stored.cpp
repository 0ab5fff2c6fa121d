#include "tests/support/stored.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "core/api/pipeline.h"

namespace isofront::test {
namespace {

using Vector = std::array<long double, 3>;

Vector minus(const Point& a, const Point& b) { return {a[0] - b[0], a[1] - b[1], a[2] - b[2]}; }
long double product(const Vector& u, const Vector& v) {
  return u[0] * v[0] + u[1] * v[1] + u[2] * v[2];
}

/// Minimises |w − s·u − t·v| along the sides, and by the normal equations inside.
double distance_to_face(const std::array<Point, 3>& face, const Point& p) {
  long double least = std::numeric_limits<double>::infinity();
  for (size_t i = 0; i < 3; ++i) {
    const Vector u = minus(face[(i + 1) % 3], face[i]);
    const Vector v = minus(face[(i + 2) % 3], face[i]);
    const Vector w = minus(p, face[i]);
    const auto offer = [&](long double s, long double t) {
      if (!(s >= 0 && t >= 0 && s + t <= 1)) return;
      const Vector rest{w[0] - s * u[0] - t * v[0], w[1] - s * u[1] - t * v[1],
                        w[2] - s * u[2] - t * v[2]};
      least = std::min(least, product(rest, rest));
    };
    const long double uu = product(u, u);
    const long double uv = product(u, v);
    const long double vv = product(v, v);
    const long double determinant = uu * vv - uv * uv;
    offer(0, 0);
    if (uu > 0) offer(product(w, u) / uu, 0);
    if (determinant > 0) {
      offer((product(w, u) * vv - product(w, v) * uv) / determinant,
            (product(w, v) * uu - product(w, u) * uv) / determinant);
    }
  }
  return static_cast<double>(std::sqrt(least));
}

}  // namespace

Stored::Stored(const Mesh& mesh, const Setup& setup)
    : work({.memory = setup.memory,
            .threads = setup.threads,
            .on_warning = [this](std::string_view text) { (warnings += text) += '\n'; }},
           directory.path(), setup.granularity),
      cache(make_cache(write_ply(directory / "mesh.ply", mesh), setup.sources, setup.preprocess,
                       temporary_files(work), directory.path(), work)) {}

Ruler::Ruler(const Mesh& mesh) {
  for (const auto& [a, b, c] : mesh.triangles) {
    Face face{mesh.points[a], mesh.points[b], mesh.points[c]};
    std::ranges::sort(face);
    widest_ = std::max(widest_, face[2][0] - face[0][0]);
    faces_.push_back(face);
  }
  std::ranges::sort(faces_);
}

double Ruler::distance_to(const Point& p, const Point& q, double reach) const {
  double least = std::numeric_limits<double>::infinity();
  auto face = std::ranges::lower_bound(faces_, p[0] - reach - widest_, {},
                                       [](const Face& f) { return f[0][0]; });
  for (; face != faces_.end() && (*face)[0][0] <= p[0] + reach; ++face) {
    const auto [low, high] = std::minmax({(*face)[0][1], (*face)[1][1], (*face)[2][1]});
    if (p[1] < low - reach || p[1] > high + reach) continue;
    const double from_p = distance_to_face(*face, p);
    if (from_p > reach || from_p >= least) continue;
    const double from_both = std::max(from_p, distance_to_face(*face, q));
    if (from_both <= reach) least = std::min(least, from_both);
  }
  return least;
}

}  // namespace isofront::test
