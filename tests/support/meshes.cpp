#include "tests/support/meshes.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>
#include <numbers>
#include <string>

namespace isofront::test {
namespace {

using reference::Corners;
using reference::distance;

constexpr double kInfinity = std::numeric_limits<double>::infinity();

Point on_unit_sphere(const Point& p) {
  const double length = distance(p, {});
  return {p[0] / length, p[1] / length, p[2] / length};
}

/// Its corners are the cyclic shifts of (0, ±1, ±φ), and its edges have length 2.
Mesh icosahedron() {
  Mesh mesh;
  for (const double a : {1.0, -1.0}) {
    for (const double b : {std::numbers::phi, -std::numbers::phi}) {
      mesh.points.insert(mesh.points.end(), {{0, a, b}, {a, b, 0}, {b, 0, a}});
    }
  }
  const auto joined = [&](uint32_t i, uint32_t j) {
    return distance(mesh.points[i], mesh.points[j]) < 2.5;
  };
  for (uint32_t i = 0; i < mesh.points.size(); ++i) {
    for (uint32_t j = 0; j < i; ++j) {
      for (uint32_t k = 0; k < j; ++k) {
        if (joined(i, j) && joined(j, k) && joined(k, i)) mesh.triangles.push_back({i, j, k});
      }
    }
  }
  std::ranges::transform(mesh.points, mesh.points.begin(), on_unit_sphere);
  return mesh;
}

void quarter_on_sphere(Mesh& mesh) {
  std::map<std::pair<uint32_t, uint32_t>, uint32_t> middles;
  const auto middle = [&](uint32_t i, uint32_t j) {
    const auto [entry, added] = middles.try_emplace(std::minmax(i, j), mesh.points.size());
    const Point p = mesh.points[i];
    const Point q = mesh.points[j];
    if (added) mesh.points.push_back(on_unit_sphere({p[0] + q[0], p[1] + q[1], p[2] + q[2]}));
    return entry->second;
  };
  std::vector<Corners> quarters;
  for (const auto& [a, b, c] : mesh.triangles) {
    const uint32_t ab = middle(a, b);
    const uint32_t bc = middle(b, c);
    const uint32_t ca = middle(c, a);
    quarters.insert(quarters.end(), {{a, ab, ca}, {b, bc, ab}, {c, ca, bc}, {ab, bc, ca}});
  }
  mesh.triangles = std::move(quarters);
}

/// The corners go round the square.
void add_square(Mesh& mesh, uint32_t a, uint32_t b, uint32_t c, uint32_t d) {
  mesh.triangles.insert(mesh.triangles.end(), {{a, b, c}, {a, c, d}});
}

}  // namespace

Mesh grid(uint32_t columns, uint32_t rows, Diagonal diagonal) {
  Mesh mesh;
  for (uint32_t y = 0; y < rows; ++y) {
    for (uint32_t x = 0; x < columns; ++x) {
      mesh.points.push_back({static_cast<double>(x), static_cast<double>(y), 0});
      if (x + 1 == columns || y + 1 == rows) continue;
      const uint32_t v = y * columns + x;
      if (diagonal == Diagonal::kRising) {
        add_square(mesh, v, v + 1, v + columns + 1, v + columns);
      } else {
        add_square(mesh, v + 1, v + columns + 1, v + columns, v);
      }
    }
  }
  return mesh;
}

Mesh sphere(unsigned depth) {
  Mesh mesh = icosahedron();
  for (unsigned i = 0; i < depth; ++i) quarter_on_sphere(mesh);
  return mesh;
}

Mesh cylinder(uint32_t around, uint32_t rings) {
  const double step = 2 * std::numbers::pi / around;
  const double radius = 0.5 / std::sin(step / 2);
  Mesh mesh;
  for (uint32_t z = 0; z < rings; ++z) {
    for (uint32_t i = 0; i < around; ++i) {
      mesh.points.push_back(
          {radius * std::cos(i * step), radius * std::sin(i * step), static_cast<double>(z)});
      const uint32_t v = z * around + i;
      const uint32_t next = z * around + (i + 1) % around;
      if (z + 1 < rings) add_square(mesh, v, next, next + around, v + around);
    }
  }
  return mesh;
}

Mesh thin_lens() {
  Mesh lens{{{-4, 0, 0},
             {4, 0, 0},
             {0, -1, 0},
             {0, 1, 0},
             {-3, 0, 0.1},
             {3, 0, 0.1},
             {-3, 0, -0.1},
             {3, 0, -0.1}},
            {}};
  for (const uint32_t a : {4U, 6U}) {
    for (const uint32_t rim : {2U, 3U}) {
      lens.triangles.insert(lens.triangles.end(), {{0, a, rim}, {a, a + 1, rim}, {a + 1, 1, rim}});
    }
  }
  return lens;
}

std::vector<double> plane_distances(const Mesh& mesh, const std::vector<uint32_t>& sources) {
  std::vector<double> exact(mesh.points.size(), kInfinity);
  for (const uint32_t source : sources) {
    for (size_t v = 0; v < exact.size(); ++v) {
      exact[v] = std::min(exact[v], distance(mesh.points[v], mesh.points[source]));
    }
  }
  return exact;
}

std::vector<double> sphere_distances(const Mesh& mesh, uint32_t source) {
  std::vector<double> exact = plane_distances(mesh, {source});
  for (double& chord : exact) chord = 2 * std::asin(std::min(1.0, chord / 2));
  return exact;
}

std::vector<double> cylinder_distances(uint32_t around, uint32_t rings) {
  std::vector<double> exact;
  for (uint32_t z = 0; z < rings; ++z) {
    for (uint32_t i = 0; i < around; ++i) exact.push_back(std::hypot(std::min(i, around - i), z));
  }
  return exact;
}

std::filesystem::path write_ply(const std::filesystem::path& path, const Mesh& mesh) {
  std::string bytes = "ply\nformat binary_little_endian 1.0\nelement vertex " +
                      std::to_string(mesh.points.size()) +
                      "\nproperty double x\nproperty double y\nproperty double z\nelement face " +
                      std::to_string(mesh.triangles.size()) +
                      "\nproperty list uchar uint vertex_indices\nend_header\n";
  const auto append = [&](const auto& record) {
    bytes.append(reinterpret_cast<const char*>(&record), sizeof record);
  };
  for (const Point& point : mesh.points) append(point);
  for (const Corners& corners : mesh.triangles) {
    bytes += '\3';
    append(corners);
  }
  write_file(path, bytes);
  return path;
}

Errors errors(std::span<const double> distances, std::span<const double> exact) {
  if (distances.size() != exact.size()) return {kInfinity, kInfinity};
  Errors result;
  double farthest = 0;
  for (size_t v = 0; v < exact.size(); ++v) {
    if (distances[v] == kInfinity && exact[v] == kInfinity) continue;
    const double error = std::abs(distances[v] - exact[v]);
    if (!std::isfinite(error)) return {kInfinity, kInfinity};
    if (exact[v] > 0) result.mean_relative += error / exact[v] / static_cast<double>(exact.size());
    result.largest = std::max(result.largest, error);
    farthest = std::max(farthest, exact[v]);
  }
  if (result.largest > 0) result.largest /= farthest;
  return result;
}

Errors errors(std::span<const float> distances, std::span<const double> exact) {
  return errors(std::vector<double>(distances.begin(), distances.end()), exact);
}

double worst_error(std::span<const float> distances, std::span<const double> exact) {
  constexpr double kWrong = std::numeric_limits<double>::infinity();
  if (distances.size() != exact.size()) return kWrong;
  double worst = 0;
  for (size_t v = 0; v < exact.size(); ++v) {
    if (distances[v] == exact[v]) continue;
    const double error = std::abs(distances[v] - exact[v]) / exact[v];
    if (std::isnan(error)) return kWrong;
    worst = std::max(worst, error);
  }
  return worst;
}

}  // namespace isofront::test
