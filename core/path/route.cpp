#include "core/path/route.h"

#include <algorithm>

namespace isofront {
namespace {

bool holds(Edge whole, Edge part) { return whole.has(part.a) && whole.has(part.b); }

}  // namespace

void Route::pass(Edge gate) {
  for (;; gates_.pop_back()) {
    const Edge last = gates_.back();
    if (holds(gate, last)) return;
    if (last.is_vertex()) break;
    // The first gate is a vertex, so there is one before the last. Together they make a face.
    const Edge before = gates_[gates_.size() - 2];
    const auto in_face = [&](StoreId v) { return before.has(v) || last.has(v); };
    if (!in_face(gate.a) || !in_face(gate.b)) break;
  }
  gates_.push_back(gate);
}

void Route::finish(const Ending& ending) {
  ending_ = ending;
  if (ending.kind == Ending::kBoundary && gates_.back().is_vertex()) ending_.kind = Ending::kVertex;
  if (ending.kind != Ending::kPoint) return;
  const auto in_face = [&](Edge gate) {
    return std::ranges::count(ending.face, gate.a) > 0 &&
           std::ranges::count(ending.face, gate.b) > 0;
  };
  while (gates_.size() > 1 && in_face(gates_[gates_.size() - 2])) gates_.pop_back();
}

}  // namespace isofront
