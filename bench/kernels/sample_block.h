// A block for the kernels' tests and benchmarks, without a cache behind it.
#pragma once

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>
#include <random>

#include "core/kernels/heat_kernels.h"
#include "core/stream/stencil_layout.h"
#include "core/stream/stretched.h"

namespace isofront::bench {

/// A jittered grid whose last rows are the halo, with a φ that is near the distance from a corner.
struct SampleBlock {
  struct Shape {
    uint32_t side = 64;      ///< A multiple of `kTile`.
    double stretch = 1;      ///< Of the right half, along x.
    uint32_t hub_faces = 0;  ///< Extra faces at vertex 0, for a tile of many rows.
    bool narrow = true;      ///< 16-bit indices, as a cache has them where they fit.
  };

  explicit SampleBlock(const Shape& shape) : own_tiles(shape.side * (shape.side - 2) / kTile) {
    const uint32_t n = shape.side;
    std::mt19937 random(1);
    const auto noise = [&] { return static_cast<double>(random() % 1000) / 4000; };
    for (uint32_t v = 0; v < n * n; ++v) {
      const uint32_t row = v / n;
      const double x = v % n + noise();
      points_.push_back({x + std::max(0.0, x - n / 2.0) * (shape.stretch - 1), row + noise()});
      phi.push_back(static_cast<float>(std::hypot(points_[v][0], points_[v][1]) + 3 * noise()));
    }
    phi.resize(n * n + kTile, kCold);
    for (uint32_t v = 0; v + n < n * n; ++v) {
      if (v % n + 1 == n) continue;
      add_face(v, v + 1, v + n + 1);
      add_face(v, v + n, v + n + 1);
    }
    for (uint32_t i = 2; i < 2 + shape.hub_faces; ++i) add_face(0, i * n + 1, i * n + 2);

    stencil_data_.emplace(BlockMesh{mesh_data_.view()}, mesh_data_.length.size(), own_tiles,
                          std::vector<float>(phi.size(), 1.1F));
    mesh = mesh_data_.view();
    stencil = stencil_data_->view();
    if (shape.narrow) {
      io::BlockBuilder builder;
      mesh_data_.write(builder);
      stencil_data_->write(builder);
      packed_ = builder.finish();
      io::BlockReader reader(packed_.bytes());
      mesh = LocalMesh::read(reader);
      stencil = read_stencil(reader);
    }
    fan_block_ = build_fans(stencil, {mesh});
    fans = read_fans(fan_block_.bytes());
    lengths = values_by_entry(stencil, mesh, mesh.length);
  }

  uint32_t own_tiles;
  LocalMesh mesh;
  Stencil stencil;
  Fans fans;
  std::vector<float> lengths;  ///< By entry.
  std::vector<float> phi;

 private:
  void add_face(uint32_t p, uint32_t q, uint32_t r) {
    size_t side = 0;
    for (const auto& [a, b] : {std::pair{p, q}, std::pair{q, r}, std::pair{p, r}}) {
      const auto [edge, fresh] = edges_.try_emplace({a, b}, edges_.size());
      mesh_data_.sides[side++].push_back(edge->second);
      if (!fresh) continue;
      mesh_data_.from.push_back(a);
      mesh_data_.to.push_back(b);
      mesh_data_.length.push_back(static_cast<float>(
          std::hypot(points_[a][0] - points_[b][0], points_[a][1] - points_[b][1])));
    }
  }

  std::vector<std::array<double, 2>> points_;
  std::map<std::pair<uint32_t, uint32_t>, uint32_t> edges_;
  LocalMeshData mesh_data_;
  std::optional<StencilData> stencil_data_;
  io::Buffer packed_;
  io::Buffer fan_block_;
};

/// The arrays of a `HeatState`, with every tile due.
struct SampleHeat {
  static constexpr HeatParameters kParameters{1.2F, 0.1F};

  explicit SampleHeat(const SampleBlock& block)
      : phi(block.phi),
        announced(block.phi),
        log_mass(block.stencil.own_slots()),
        due(io::round_up(block.own_tiles, kTile), kCold) {
    compute_log_mass(block.stencil, block.lengths, kParameters.sharpness, log_mass);
    std::fill_n(due.begin(), block.own_tiles, 0);
  }
  HeatState state() { return {phi, announced, log_mass, due}; }

  std::vector<float> phi;
  std::vector<float> announced;
  std::vector<float> log_mass;
  std::vector<float> due;
};

}  // namespace isofront::bench
