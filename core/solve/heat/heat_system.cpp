#include "core/solve/heat/heat_system.h"

#include "core/geometry/face_shape.h"

namespace isofront {
namespace {

/// A seed's u₀ stays above e to minus this, so that its square is a double.
constexpr double kMostDecay = 300;

/// Room for a block's updates. It is reused, since a step is too short to pay for an allocation.
std::span<WideFloat> next_heat(size_t slots) {
  thread_local std::vector<WideFloat> next;
  if (next.size() < slots) next.resize(slots);
  return next;
}

}  // namespace

HeatErrors& HeatErrors::operator+=(const HeatErrors& other) {
  squared_residual += other.squared_residual;
  squared_source += other.squared_source;
  vertices += other.vertices;
  unsettled += other.unsettled;
  not_positive += other.not_positive;
  return *this;
}

double HeatErrors::residual() const {
  if (squared_source == 0) return 0;
  const double norm = std::sqrt(squared_residual / squared_source);
  return std::isfinite(norm) ? norm : std::numeric_limits<double>::max();
}

HeatSystem::HeatSystem(PagedStream& levels, double smoothing)
    : levels_(levels),
      grant_(levels.scheduler.take(levels.blocks.count() * sizeof(Shape), "the heat equation")),
      shapes_(levels.blocks.count()),
      root_time_(std::sqrt(smoothing) * mean_edge_length()),
      weights_(levels.scheduler.field<float>([this](size_t b) { return shapes_[b].entries; })),
      inverse_diagonal_(
          levels.field<double>([](const BlockInfo& block) { return block.own_slots(); })) {
  levels.scheduler.in_order(shapes_.size(), [&](size_t b) {
    if (b + kPrefetchBlocks < shapes_.size()) {
      levels.meshes.prefetch(b + kPrefetchBlocks);
      levels.stencils.prefetch(b + kPrefetchBlocks);
    }
    assemble(b);
    levels.meshes.retire(b);
    return [] {};
  });
}

double HeatSystem::mean_edge_length() {
  double total = 0;
  uint64_t edges = 0;
  levels_.scheduler.in_order(shapes_.size(), [&](size_t b) {
    if (b + kPrefetchBlocks < shapes_.size()) levels_.meshes.prefetch(b + kPrefetchBlocks);
    const BlockInfo& info = levels_.blocks[b];
    const auto block = levels_.meshes.read(b);
    double sum = 0;
    uint32_t count = 0;
    for (size_t e = 0; e < info.inner_edges; ++e) {
      if (block.mesh.from[e] >= info.owned) continue;
      sum += block.mesh.length[e];
      ++count;
    }
    return [&, sum, count] {
      total += sum;
      edges += count;
    };
  });
  return edges > 0 ? total / static_cast<double>(edges) : 1;
}

void HeatSystem::assemble(PieceId b) {
  const BlockInfo& info = levels_.blocks[b];
  const auto block = levels_.meshes.read(b);
  const LocalMesh& mesh = block.mesh;
  std::vector<float> theta(mesh.edges());
  std::vector<double> diagonal(info.slots());
  for (size_t f = 0; f < mesh.faces(); ++f) {
    const FaceShape face(mesh, f);
    const double area = face.area();
    const BySide weights = face.cotan_weights(area);
    for (size_t k = 0; k < 3; ++k) theta[face.edges[k]] += static_cast<float>(weights[k]);
    for (const uint32_t v : mesh.corners(f)) diagonal[v] += area / (3 * root_time_ * root_time_);
  }
  // Summed from the rounded weights, so that their rounding error does not swamp a small area.
  theta.resize(info.inner_edges);
  for (size_t e = 0; e < theta.size(); ++e) {
    diagonal[mesh.from[e]] += theta[e];
    diagonal[mesh.to[e]] += theta[e];
  }
  std::transform(diagonal.begin(), diagonal.begin() + info.owned,
                 inverse_diagonal_->write(b).begin(),
                 [](double entry) { return entry > 0 ? 1 / entry : 0; });

  const auto entries = values_by_entry(levels_.stencils.read(b).stencil, mesh, theta);
  shapes_[b] = {static_cast<uint32_t>(entries.size()), levels_.ids.read(b).levels.back().level};
  std::ranges::copy(entries, weights_->write(b).begin());
}

size_t HeatSystem::footprint(PieceId b) const {
  return levels_.stencils.footprint(b) + levels_.ids.footprint(b) + weights_->footprint(b) +
         inverse_diagonal_->footprint(b);
}

void HeatSystem::prefetch(PieceId b) {
  levels_.stencils.prefetch(b);
  levels_.ids.prefetch(b);
  weights_->prefetch(b);
  inverse_diagonal_->prefetch(b);
}

double HeatSystem::source_of(FileId seed) const {
  return std::exp(-std::min(kMostDecay, levels_.all_seeds.of(seed).distance / root_time_));
}

size_t HeatSystem::relax(PieceId b, int64_t first, int64_t last, std::span<WideFloat> heat) {
  const auto block = levels_.stencils.read(b);
  const auto weights = weights_->read(b);
  const auto inverse_diagonal = inverse_diagonal_->read(b);
  const HeatRows rows{block.stencil, weights, inverse_diagonal};
  const auto vertices = levels_.ids.read(b);
  const auto next = next_heat(inverse_diagonal.size());

  size_t updates = 0;
  uint32_t end = 0;
  for (const auto& [level, size] : vertices.levels) {
    const uint32_t begin = std::exchange(end, end + size);
    if (level < first || level > last || (last - level) % 2 != 0) continue;
    if (level > 0) {
      relax_heat(rows, heat, begin, end, next);
    } else {
      for (uint32_t v = begin; v < end; ++v) {
        next[v] = relaxed_heat(rows, heat, v, source_of(vertices.ids[v]));
      }
    }
    std::copy(next.begin() + begin, next.begin() + end, heat.begin() + begin);
    updates += size;
  }
  return updates;
}

HeatErrors HeatSystem::errors(PieceId b, std::span<const WideFloat> heat, double settled_change) {
  const BlockInfo& info = levels_.blocks[b];
  const auto block = levels_.stencils.read(b);
  const auto weights = weights_->read(b);
  const auto inverse_diagonal = inverse_diagonal_->read(b);
  const HeatRows rows{block.stencil, weights, inverse_diagonal};
  const auto next = next_heat(inverse_diagonal.size());
  relax_heat(rows, heat, info.sources, info.owned, next);

  HeatErrors errors{.vertices = info.owned};
  for (uint32_t v = 0; v < info.owned; ++v) {
    if (inverse_diagonal[v] == 0)
      continue;  // The vertex has no face with an area, and so no equation.
    if (v < info.sources) {
      const double source = source_of(levels_.ids.read(b).ids[v]);
      next[v] = relaxed_heat(rows, heat, v, source);
      errors.squared_source += source * source;
    }
    const int epoch = std::max(heat[v].epoch(), next[v].epoch());
    const double now = heat[v].in_epoch(epoch);
    const double change = next[v].in_epoch(epoch) - now;
    errors.unsettled += std::abs(change) > settled_change * std::abs(now) ? 1 : 0;
    errors.not_positive += heat[v].mantissa() <= 0 ? 1 : 0;
    if (epoch < 0) continue;
    // An update that rounds to the same heat does not show that the equation holds exactly.
    const double gap = std::max(std::abs(change), WideFloat::kRounding * std::abs(now));
    const double residual = (epoch == 0 ? gap : WideFloat::kMost) / inverse_diagonal[v];
    errors.squared_residual += residual * residual;
  }
  return errors;
}

}  // namespace isofront
