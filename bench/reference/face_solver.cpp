#include "bench/reference/face_solver.h"

#include <algorithm>
#include <utility>

namespace isofront::reference {
namespace {

Vector operator+(const Vector& a, const Vector& b) {
  return {a[0] + b[0], a[1] + b[1], a[2] + b[2]};
}
Vector operator*(double s, const Vector& a) { return {s * a[0], s * a[1], s * a[2]}; }
Vector operator-(const Vector& a, const Vector& b) { return a + -1 * b; }
double dot(const Vector& a, const Vector& b) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; }
Vector cross(const Vector& a, const Vector& b) {
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}
Vector unit(const Vector& a) { return dot(a, a) > 0 ? 1 / std::sqrt(dot(a, a)) * a : a; }

Vector vector_of(const Mesh& mesh, const Edge& edge) {
  return mesh.points[edge.to] - mesh.points[edge.from];
}

/// One face's y and λ on an interior edge.
struct Auxiliary {
  uint32_t face;
  double root_area;
  Vector y{};
  Vector lambda{};
};

struct InteriorEdge {
  Vector direction;
  std::array<Auxiliary, 2> sides;
};

std::vector<std::vector<uint32_t>> faces_by_edge(const Surface& surface) {
  std::vector<std::vector<uint32_t>> faces(surface.edges.size());
  for (uint32_t f = 0; f < surface.faces.size(); ++f) {
    for (const Side& side : surface.faces[f]) faces[side.edge].push_back(f);
  }
  return faces;
}

void update_y(InteriorEdge& edge, std::span<const Vector> g, double penalty) {
  auto& [one, two] = edge.sides;
  const Vector q1 = g[one.face] - 1 / (penalty * one.root_area) * one.lambda;
  const Vector q2 = g[two.face] - 1 / (penalty * two.root_area) * two.lambda;
  const double a1 = one.root_area * one.root_area;
  const double a2 = two.root_area * two.root_area;
  const Vector gap = dot(edge.direction, q2 - q1) * edge.direction;
  one.y = q1 + a2 / (a1 + a2) * gap;
  two.y = q2 - a1 / (a1 + a2) * gap;
}

std::vector<Vector> updated_g(std::span<const InteriorEdge> edges, std::span<const Vector> targets,
                              double penalty) {
  std::vector<Vector> g(targets.size());
  std::vector<int> counts(targets.size());
  for (const InteriorEdge& edge : edges) {
    for (const auto& [face, root_area, y, lambda] : edge.sides) {
      g[face] = g[face] + y + 1 / (penalty * root_area) * lambda;
      ++counts[face];
    }
  }
  for (size_t f = 0; f < g.size(); ++f) {
    g[f] = 1 / (2 + penalty * counts[f]) * (2 * targets[f] + penalty * g[f]);
  }
  return g;
}

}  // namespace

std::vector<Vector> unit_gradients(const Mesh& mesh, const Surface& surface,
                                   std::span<const long double> field) {
  std::vector<Vector> gradients;
  for (const Face& face : surface.faces) {
    const Edge& first = surface.edges[face[0].edge];
    const Edge& second = surface.edges[face[1].edge];
    const long double increment_a = field[first.to] - field[first.from];
    const long double increment_b = field[second.to] - field[second.from];
    const long double largest = std::max(std::abs(increment_a), std::abs(increment_b));
    const auto share = [&](long double increment) {
      return largest > 0 ? static_cast<double>(increment / largest) : 0;
    };
    // b × n and n × a are the basis dual to a and b, times |n|².
    const Vector a = vector_of(mesh, first);
    const Vector b = vector_of(mesh, second);
    const Vector normal = cross(a, b);
    gradients.push_back(
        unit(share(increment_a) * cross(b, normal) + share(increment_b) * cross(normal, a)));
  }
  return gradients;
}

std::vector<double> face_admm(const Mesh& mesh, const Surface& surface,
                              std::span<const Vector> targets, unsigned iterations, double penalty,
                              Residuals* relative) {
  const auto faces = faces_by_edge(surface);
  const auto side_of = [&](uint32_t f) {
    return Auxiliary{f, std::sqrt(area(lengths_of(surface, surface.faces[f])))};
  };
  std::vector<InteriorEdge> edges;
  for (size_t e = 0; e < faces.size(); ++e) {
    if (faces[e].size() != 2) continue;
    edges.push_back(
        {unit(vector_of(mesh, surface.edges[e])), {side_of(faces[e][0]), side_of(faces[e][1])}});
  }

  std::vector<Vector> g(targets.begin(), targets.end());
  for (unsigned iteration = 0; iteration < iterations; ++iteration) {
    for (InteriorEdge& edge : edges) update_y(edge, g, penalty);
    const std::vector<Vector> before = std::exchange(g, updated_g(edges, targets, penalty));
    Residuals squares;
    double total_area = 0;
    for (InteriorEdge& edge : edges) {
      for (auto& [face, root_area, y, lambda] : edge.sides) {
        const Vector primal = root_area * (y - g[face]);
        const Vector dual = penalty * root_area * (g[face] - before[face]);
        lambda = lambda + penalty * primal;
        squares = {squares.primal + dot(primal, primal), squares.dual + dot(dual, dual)};
        total_area += root_area * root_area;
      }
    }
    if (relative == nullptr) continue;
    *relative = {std::sqrt(squares.primal / total_area), std::sqrt(squares.dual / total_area)};
  }

  std::vector<double> differences(faces.size());
  for (size_t e = 0; e < faces.size(); ++e) {
    for (const uint32_t f : faces[e])
      differences[e] += dot(g[f], vector_of(mesh, surface.edges[e]));
    differences[e] /= static_cast<double>(faces[e].size());
  }
  return differences;
}

}  // namespace isofront::reference
