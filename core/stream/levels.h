// Breadth-first levels over the store's patches.
#pragma once

#include <optional>

#include "core/sources/seeds.h"
#include "core/stream/ball.h"

namespace isofront {

inline constexpr uint32_t kUnreached = UINT32_MAX;

struct Levels {
  /// Of each patch's own vertices and its halo. A patch that no source reaches has no page.
  Field<uint32_t> of_patches;
  /// The levels are those of this part of the mesh, if the reach is finite.
  std::optional<Ball> ball;
  std::vector<Seed> point_seeds;
  /// By patch: the least level of its own vertices.
  std::vector<uint32_t> first_levels;
};

/// `reach` is in the store's unit, along edges.
Levels find_levels(const MeshStore& store, const Sources& sources, std::vector<Seed> point_seeds,
                   double reach, const Costs* costs, Scheduler& scheduler);

}  // namespace isofront
