#include "bench/reference/edge_solver.h"

#include <algorithm>
#include <limits>
#include <numeric>

namespace isofront::reference {
namespace {

/// Below this many vertices a level is not worth waking the threads for.
constexpr size_t kParallelLevel = 256;

/// The items 0, 1, … below `count`, grouped by `key_of(item)`.
class Groups {
 public:
  template <class KeyOf>
  Groups(size_t keys, size_t count, KeyOf key_of) : first_(keys + 1), items_(count) {
    for (size_t item = 0; item < count; ++item) ++first_[key_of(item)];
    std::partial_sum(first_.begin(), first_.end(), first_.begin());
    for (size_t item = count; item-- > 0;) items_[--first_[key_of(item)]] = item;
  }

  std::span<const uint32_t> operator[](size_t key) const {
    return std::span(items_).subspan(first_[key], first_[key + 1] - first_[key]);
  }

 private:
  std::vector<uint32_t> first_;
  std::vector<uint32_t> items_;
};

/// Halfedge 2e runs along edge e, and 2e + 1 against it.
uint32_t head(const Surface& surface, size_t halfedge) {
  const Edge& edge = surface.edges[halfedge / 2];
  return halfedge % 2 == 0 ? edge.to : edge.from;
}

Groups outgoing_halfedges(const Surface& surface) {
  return {surface.vertices, 2 * surface.edges.size(),
          [&](size_t halfedge) { return head(surface, halfedge ^ 1); }};
}

uint32_t first_corner(const Surface& surface, const Side& side) {
  return side.sign > 0 ? surface.edges[side.edge].from : surface.edges[side.edge].to;
}

/// A − t·L, with its rows in level order, so that a sweep reads memory in order.
struct HeatSystem {
  HeatSystem(const Surface& surface, const Levels& levels, double time) {
    std::vector<uint32_t> row_of(surface.vertices);
    for (const auto& level : levels.sets) {
      for (const uint32_t v : level) {
        row_of[v] = vertices.size();
        vertices.push_back(v);
      }
    }
    const Laplacian laplacian = cotangent_laplacian(surface);
    const Groups outgoing = outgoing_halfedges(surface);
    columns.reserve(2 * surface.edges.size());
    weights.reserve(2 * surface.edges.size());
    for (const uint32_t v : vertices) {
      diagonal.push_back(laplacian.vertex_areas[v]);
      for (const uint32_t halfedge : outgoing[v]) {
        columns.push_back(row_of[head(surface, halfedge)]);
        weights.push_back(time * laplacian.edge_weights[halfedge / 2]);
        diagonal.back() += weights.back();
      }
      first.push_back(columns.size());
    }
  }

  std::vector<uint32_t> vertices;  // Of each row.
  std::vector<double> diagonal;
  std::vector<uint32_t> first{0};  // Each row's first entry in the two arrays below.
  std::vector<uint32_t> columns;
  std::vector<double> weights;  // t·θ
};

}  // namespace

Surface::Surface(const Mesh& mesh) : vertices(mesh.points.size()) {
  std::vector<Corners> triangles = mesh.triangles;
  std::erase_if(triangles,
                [](const Corners& t) { return t[0] == t[1] || t[1] == t[2] || t[2] == t[0]; });
  const auto tail = [&](size_t side) { return triangles[side / 3][side % 3]; };
  const auto tip = [&](size_t side) { return triangles[side / 3][(side + 1) % 3]; };
  const auto lower = [&](size_t side) { return std::min(tail(side), tip(side)); };
  const auto higher = [&](size_t side) { return std::max(tail(side), tip(side)); };

  faces.resize(triangles.size());
  const Groups sides_from(vertices, 3 * triangles.size(), lower);
  std::vector<uint32_t> sides;
  for (uint32_t v = 0; v < vertices; ++v) {
    sides.assign(sides_from[v].begin(), sides_from[v].end());
    std::ranges::sort(sides, {}, higher);
    for (const uint32_t side : sides) {
      if (side == sides.front() || edges.back().to != higher(side)) {
        edges.push_back({v, higher(side)});
        lengths.push_back(distance(mesh.points[v], mesh.points[higher(side)]));
      }
      faces[side / 3][side % 3] = {static_cast<uint32_t>(edges.size() - 1),
                                   tail(side) == v ? 1 : -1};
    }
  }
}

Triple lengths_of(const Surface& surface, const Face& face) {
  const auto& lengths = surface.lengths;
  return {lengths[face[0].edge], lengths[face[1].edge], lengths[face[2].edge]};
}

Laplacian cotangent_laplacian(const Surface& surface) {
  Laplacian laplacian{std::vector<double>(surface.edges.size()),
                      std::vector<double>(surface.vertices)};
  for (const Face& face : surface.faces) {
    const Triple lengths = lengths_of(surface, face);
    const Triple weights = cotangent_weights(lengths);
    for (int k = 0; k < 3; ++k) {
      laplacian.edge_weights[face[k].edge] += weights[k];
      laplacian.vertex_areas[first_corner(surface, face[k])] += area(lengths) / 3;
    }
  }
  return laplacian;
}

double diffusion_time(const Surface& surface, double smoothing) {
  const double mean_length = std::accumulate(surface.lengths.begin(), surface.lengths.end(), 0.0) /
                             static_cast<double>(surface.lengths.size());
  return smoothing * mean_length * mean_length;
}

Levels breadth_first_levels(const Surface& surface, std::span<const uint32_t> sources) {
  const Groups outgoing = outgoing_halfedges(surface);
  Levels levels{{}, std::vector<uint32_t>(surface.vertices)};
  constexpr uint32_t kUnseen = UINT32_MAX;
  std::vector<uint32_t> level_of(surface.vertices, kUnseen);
  std::vector<uint32_t> front;
  const auto reach = [&](uint32_t v, uint32_t edge) {
    if (level_of[v] == kUnseen) {
      level_of[v] = levels.sets.size();
      levels.edge_to_parent[v] = edge;
      front.push_back(v);
    } else if (level_of[v] == levels.sets.size()) {
      // The edges at a vertex are in the order of their other ends.
      levels.edge_to_parent[v] = std::min(levels.edge_to_parent[v], edge);
    }
  };
  for (const uint32_t source : sources) reach(source, 0);
  while (!front.empty()) {
    levels.sets.emplace_back().swap(front);
    for (const uint32_t v : levels.sets.back()) {
      for (const uint32_t halfedge : outgoing[v]) reach(head(surface, halfedge), halfedge / 2);
    }
  }
  return levels;
}

std::vector<long double> diffuse_heat(const Surface& surface, const Levels& levels,
                                      double smoothing, unsigned sweeps) {
  const HeatSystem system(surface, levels, diffusion_time(surface, smoothing));
  std::vector<long double> heat(system.vertices.size());
  std::vector<long double> updated;
  for (unsigned sweep = 0; sweep < sweeps; ++sweep) {
    size_t start = 0;
    for (const auto& level : levels.sets) {
      updated.resize(level.size());
#pragma omp parallel for if (level.size() >= kParallelLevel)
      for (size_t i = 0; i < level.size(); ++i) {
        const size_t row = start + i;
        long double sum = start == 0 ? 1 : 0;  // u₀
        for (size_t k = system.first[row]; k < system.first[row + 1]; ++k) {
          sum += system.weights[k] * heat[system.columns[k]];
        }
        updated[i] = sum / system.diagonal[row];
      }
      std::ranges::copy(updated, &heat[start]);
      start += level.size();
    }
  }

  std::vector<long double> by_vertex(surface.vertices);
  for (size_t row = 0; row < heat.size(); ++row) by_vertex[system.vertices[row]] = heat[row];
  return by_vertex;
}

double heat_residual(const Surface& surface, const Levels& levels, double smoothing,
                     std::span<const long double> heat) {
  const HeatSystem system(surface, levels, diffusion_time(surface, smoothing));
  const size_t sources = levels.sets.front().size();
  long double squares = 0;
  for (size_t row = 0; row < system.vertices.size(); ++row) {
    long double rest = (row < sources ? 1 : 0) - system.diagonal[row] * heat[system.vertices[row]];
    for (size_t k = system.first[row]; k < system.first[row + 1]; ++k) {
      rest += system.weights[k] * heat[system.vertices[system.columns[k]]];
    }
    squares += rest * rest;
  }
  return static_cast<double>(std::sqrt(squares / sources));
}

std::vector<Triple> edge_targets(const Surface& surface, std::span<const long double> field) {
  std::vector<Triple> targets(surface.faces.size());
#pragma omp parallel for
  for (size_t f = 0; f < targets.size(); ++f) {
    const Face& face = surface.faces[f];
    const auto value = [&](int k) { return field[first_corner(surface, face[k])]; };
    targets[f] = unit_differences(lengths_of(surface, face), {value(0), value(1), value(2)});
    for (int k = 0; k < 3; ++k) targets[f][k] *= face[k].sign;
  }
  return targets;
}

// With weights c the augmented Lagrangian is Σ c·(½(x − h)² + λ(w − x) + ½µ(w − x)²). An edge's c
// cancels in its x and λ steps, and makes the w step a projection in the c-weighted norm.
std::vector<double> admm(std::span<const Face> faces, std::span<const Triple> targets,
                         std::span<const double> edge_weights, unsigned iterations, double penalty,
                         Residuals* norms) {
  const Groups sides_of(edge_weights.size(), 3 * faces.size(),
                        [&](size_t side) { return faces[side / 3][side % 3].edge; });
  std::vector<double> x(edge_weights.size());
  std::vector<Triple> w(targets.begin(), targets.end());
  std::vector<Triple> lambda(faces.size());

  const auto update_w = [&] {
#pragma omp parallel for
    for (size_t f = 0; f < faces.size(); ++f) {
      double loop = 0;
      double compliance = 0;
      for (int k = 0; k < 3; ++k) {
        const Side& side = faces[f][k];
        w[f][k] = x[side.edge] - lambda[f][k] / penalty;
        loop += side.sign * w[f][k];
        compliance += 1 / edge_weights[side.edge];
      }
      for (int k = 0; k < 3; ++k) {
        const Side& side = faces[f][k];
        w[f][k] -= side.sign * loop / (edge_weights[side.edge] * compliance);
      }
    }
  };
  const auto update_x = [&] {
#pragma omp parallel for
    for (size_t e = 0; e < x.size(); ++e) {
      double sum = 0;
      for (const uint32_t side : sides_of[e]) {
        const uint32_t f = side / 3;
        const uint32_t k = side % 3;
        sum += targets[f][k] + lambda[f][k] + penalty * w[f][k];
      }
      x[e] = sum / (static_cast<double>(sides_of[e].size()) * (1 + penalty));
    }
  };
  const auto update_lambda = [&] {
#pragma omp parallel for
    for (size_t f = 0; f < faces.size(); ++f) {
      for (int k = 0; k < 3; ++k) lambda[f][k] += penalty * (w[f][k] - x[faces[f][k].edge]);
    }
  };

  update_x();  // With W = Z and λ = 0 this is the paper's start, the mean of an edge's targets.
  std::vector<double> before;
  for (unsigned iteration = 0; iteration < iterations; ++iteration) {
    if (norms != nullptr) before = x;
    update_w();
    update_x();
    update_lambda();
  }
  if (before.empty()) return x;

  Residuals squares;
  for (size_t side = 0; side < 3 * faces.size(); ++side) {
    const uint32_t e = faces[side / 3][side % 3].edge;
    squares.primal += edge_weights[e] * std::pow(w[side / 3][side % 3] - x[e], 2);
    squares.dual += edge_weights[e] * std::pow(penalty * (x[e] - before[e]), 2);
  }
  *norms = {std::sqrt(squares.primal), std::sqrt(squares.dual)};
  return x;
}

std::vector<double> integrate(const Surface& surface, const Levels& levels,
                              std::span<const double> differences) {
  std::vector<double> distances(surface.vertices, std::numeric_limits<double>::infinity());
  for (const auto& level : levels.sets) {
    if (&level == &levels.sets.front()) {
      for (const uint32_t source : level) distances[source] = 0;
      continue;
    }
#pragma omp parallel for if (level.size() >= kParallelLevel)
    for (const uint32_t v : level) {
      const uint32_t e = levels.edge_to_parent[v];
      const Edge& edge = surface.edges[e];
      distances[v] = edge.to == v ? distances[edge.from] + differences[e]
                                  : distances[edge.to] - differences[e];
    }
  }
  return distances;
}

std::vector<double> solve(const Surface& surface, std::span<const uint32_t> sources,
                          const Options& options) {
  const Levels levels = breadth_first_levels(surface, sources);
  auto cold = diffuse_heat(surface, levels, options.smoothing, options.heat_sweeps);
  for (long double& value : cold) value = -value;
  const std::vector<double> unweighted(surface.edges.size(), 1);
  const auto differences = admm(surface.faces, edge_targets(surface, cold), unweighted,
                                options.admm_iterations, options.penalty);
  return integrate(surface, levels, differences);
}

}  // namespace isofront::reference
