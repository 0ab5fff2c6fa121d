#include "core/wavefront/local_wavefront.h"

#include <algorithm>

namespace isofront {
namespace {

/// A visit advances by so many edges. While a few targets are awaited it stops more often to look
/// at them, since all work beyond them is in vain.
constexpr double kLocalStrideEdges = 10;
constexpr double kWatchfulStrideEdges = 3;
constexpr size_t kFewTargets = 16;
constexpr size_t kLocalVisitEvents = 8 * Backlog::kParcelEvents;
/// For the events between visits: in all, and more for each patch.
constexpr size_t kLocalBacklogBytes = 256 * io::kKiB;
constexpr size_t kBacklogBytesPerPatch = 64 * io::kKiB;

size_t backlog_bytes(size_t patches) {
  return kLocalBacklogBytes + patches * kBacklogBytesPerPatch;
}

}  // namespace

LocalWavefront::LocalWavefront(PagedHalfEdges& mesh, double tolerance, size_t most_patches,
                               const io::Scratch& scratch)
    : mesh_(mesh),
      tolerance_(tolerance),
      scratch_(scratch),
      propagation_({tolerance, kIdle}, kLocalVisitEvents),
      backlog_(mesh.patches.graph(), scratch, backlog_bytes(most_patches), {}),
      pool_(most_patches) {}

size_t LocalWavefront::bytes_per_patch(const PatchFile& patches) {
  size_t most = 0;
  for (PieceId p = 0; p < patches.count(); ++p) {
    most = std::max(most, patches[p].vertices() + patches.graph().export_count(p, kVertices));
  }
  return most * sizeof(Arrival) + kBacklogBytesPerPatch;
}

size_t LocalWavefront::most_bytes(const PatchFile& patches, size_t most_patches) {
  size_t visit = 0;
  for (PieceId p = 0; p < patches.count(); ++p) {
    visit = std::max(visit, HalfEdges::most_bytes(patches, p) + patches.file().footprint(p) +
                                HalfEdges::build_bytes(patches[p]) +
                                Propagation::most_bytes(patches[p], kLocalVisitEvents));
  }
  return visit + most_patches * bytes_per_patch(patches) + kLocalBacklogBytes +
         Backlog::table_bytes(patches.graph());
}

const LocalWavefront::Entered* LocalWavefront::find(PieceId id) const {
  const auto found = std::ranges::find(entered(), id, &Entered::id);
  return found == entered().end() ? nullptr : &*found;
}

double LocalWavefront::distance(PatchVertex vertex) const {
  const Entered* patch = find(vertex.patch);
  return patch == nullptr ? kIdle : patch->arrivals[vertex.vertex].distance;
}

LocalWavefront::Entered* LocalWavefront::enter(PieceId id) {
  if (const Entered* known = find(id)) return &pool_[known - pool_.data()];
  if (count_ == pool_.size()) return nullptr;
  Entered& patch = pool_[count_++];
  patch.id = id;
  patch.key = kIdle;
  patch.arrivals.assign(mesh_.patches[id].vertices(), {});
  patch.exports.assign(mesh_.patches.graph().export_count(id, kVertices), {});
  return &patch;
}

bool LocalWavefront::wake(const Wakes& wakes) {
  return std::ranges::all_of(wakes.all(), [&](const Wakes::Wake& woken) {
    Entered* patch = enter(woken.piece);
    if (patch != nullptr) patch->key = std::min(patch->key, woken.key);
    return patch != nullptr;
  });
}

bool LocalWavefront::start(std::span<const PatchVertex> sources) {
  count_ = 0;
  front_ = 0;
  Wakes wakes;
  for (uint32_t label = 0; label < sources.size(); ++label) {
    const auto [id, v] = sources[label];
    Entered* patch = enter(id);
    if (patch == nullptr) return false;
    if (patch->arrivals[v].distance == 0) continue;
    patch->arrivals[v] = {.distance = 0, .label = label, .bent = 1};
    const Event event{{}, Event::kRadiate, v, 0};
    backlog_.post(id, Backlog::kSelf, {&event, 1}, wakes);
  }
  return wake(wakes);
}

Wakes LocalWavefront::visit(Entered& state, double stride_edges) {
  const PieceGraph& graph = mesh_.patches.graph();
  const auto patch = mesh_.pages.read(state.id);
  auto halo = state.arrivals.begin() + mesh_.patches[state.id].owned;
  for (const Interface& interface : graph.interfaces(state.id)) {
    const Range range = graph.exports(interface.neighbour, state.id, kVertices);
    if (const Entered* neighbour = find(interface.neighbour)) {
      std::copy_n(neighbour->exports.begin() + range.begin, range.size(), halo);
    }
    halo += range.size();
  }
  const double stride = stride_edges * patch.mean_length;
  const double horizon = std::exchange(state.key, kIdle) + stride;
  Wakes wakes = propagation_.visit(state.id, patch, state.arrivals, backlog_, horizon, stride);
  for (size_t i = 0; i < state.exports.size(); ++i) {
    state.exports[i] = state.arrivals[patch.exports[i]];
  }
  return wakes;
}

bool LocalWavefront::search(std::span<const PatchVertex> sources, double radius,
                            std::span<const PatchVertex> targets) {
  propagation_.set_radius(radius);
  if (!start(sources)) return false;
  double farthest = 0;  // Of the targets that have been reached, and dropped from the list.
  const bool watchful = targets.size() <= kFewTargets;
  for (;;) {
    Entered& next = *std::ranges::min_element(std::span(pool_).first(count_), {}, &Entered::key);
    if (next.key == kIdle) return true;
    scratch_.advance(0);
    front_ = next.key;
    if (!wake(
            visit(next, watchful && !targets.empty() ? kWatchfulStrideEdges : kLocalStrideEdges))) {
      return false;
    }
    if (targets.empty()) continue;
    for (; !targets.empty() && distance(targets[0]) < kIdle; targets = targets.subspan(1)) {
      farthest = std::max(farthest, distance(targets[0]));
    }
    // Only windows that are nearer than this can still shorten the way to a target.
    if (targets.empty()) propagation_.set_radius(std::min(radius, farthest * (1 + 2 * tolerance_)));
  }
}

}  // namespace isofront
