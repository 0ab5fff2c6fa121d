#include "core/path/triangle_strip.h"

#include <algorithm>

namespace isofront {
namespace {

bool holds(Edge whole, Edge part) { return whole.has(part.a) && whole.has(part.b); }

}  // namespace

void TriangleStrip::pass(Edge portal) {
  for (;; portals_.pop_back()) {
    const Edge last = portals_.back();
    if (holds(portal, last)) return;
    if (last.is_vertex()) break;
    // The first portal is a vertex, so there is one before the last. Together they make a face.
    const Edge before = portals_[portals_.size() - 2];
    const auto in_face = [&](StoreId v) { return before.has(v) || last.has(v); };
    if (!in_face(portal.a) || !in_face(portal.b)) break;
  }
  portals_.push_back(portal);
}

void TriangleStrip::finish(const Ending& ending) {
  ending_ = ending;
  if (ending.kind == Ending::kBoundary && portals_.back().is_vertex())
    ending_.kind = Ending::kVertex;
  if (ending.kind != Ending::kPoint) return;
  const auto in_face = [&](Edge portal) {
    return std::ranges::count(ending.face, portal.a) > 0 &&
           std::ranges::count(ending.face, portal.b) > 0;
  };
  while (portals_.size() > 1 && in_face(portals_[portals_.size() - 2])) portals_.pop_back();
}

}  // namespace isofront
