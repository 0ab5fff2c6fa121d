#include "core/store/components.h"

#include "core/geometry/disjoint_sets.h"
#include "core/geometry/group_by.h"

namespace isofront {
namespace {

/// The table of joined parts takes its memory in steps of this many entries.
constexpr size_t kEntriesPerGrant = 1024;
constexpr size_t kBytesPerEntry = 56;

}  // namespace

ComponentCounter::ComponentCounter(const PatchFile& patches, Scheduler& scheduler)
    : patches_(patches),
      budget_(scheduler.work().budget()),
      mail_(scheduler, kVertices),
      halo_labels_(scheduler.field<Label>([&patches](size_t p) { return patches[p].halo; })) {}

void ComponentCounter::label(PieceId p, const PatchMesh& patch) {
  const PatchInfo& info = patches_[p];
  DisjointSets sets(info.vertices(), std::pmr::new_delete_resource());
  // A pass without branches gives most neighbours the same name, and leaves few sets to join.
  std::vector<uint32_t> names = first_numbers(info.vertices());
  const auto join_ends = [&, edges = patch.mesh.edges()](auto from, auto to) {
    for (size_t e = 0; e < edges; ++e) names[to[e]] = std::min(names[to[e]], names[from[e]]);
    for (size_t e = 0; e < edges; ++e) {
      if (names[from[e]] == names[to[e]]) continue;
      const uint32_t a = sets.root(names[from[e]]);
      const uint32_t b = sets.root(names[to[e]]);
      sets.join(std::min(a, b), std::max(a, b));
    }
  };
  io::with_indices(join_ends, patch.mesh.from, patch.mesh.to);

  std::vector<Label> labels(info.vertices());
  std::vector<bool> counted(info.vertices());
  uint64_t parts = 0;
  for (uint32_t v = 0; v < labels.size(); ++v) {
    const uint32_t r = sets.root(names[v]);
    labels[v] = Label{p} << 32U | r;
    if (r != v && !counted[r]) {  // A vertex on its own has no face, and is no part.
      counted[r] = true;
      ++parts;
    }
  }
  mail_.send(p, patch.exports, labels);
  std::copy(labels.begin() + info.owned, labels.end(), halo_labels_->write(p).begin());
  const std::lock_guard lock(mutex_);
  count_ += parts;
}

ComponentCounter::Label ComponentCounter::root_of(Label label) {
  return find_root(label, [this](Label child) {
    const auto link = parents_.find(child);
    return link == parents_.end() ? nullptr : &link->second;
  });
}

void ComponentCounter::join(PieceId p) {
  std::vector<Label> theirs(patches_[p].halo);
  mail_.receive(p, theirs);
  std::vector<Label> ours(theirs.size());
  std::ranges::copy(halo_labels_->read(p), ours.begin());
  halo_labels_->release(p);

  const std::lock_guard lock(mutex_);
  for (size_t i = 0; i < ours.size(); ++i) {
    if (i > 0 && ours[i] == ours[i - 1] && theirs[i] == theirs[i - 1]) continue;
    const Label a = root_of(ours[i]);
    const Label b = root_of(theirs[i]);
    if (a == b) continue;
    if (parents_.size() % kEntriesPerGrant == 0) {
      grants_.push_back(budget_.take(kEntriesPerGrant * kBytesPerEntry, "counting components"));
    }
    parents_[std::max(a, b)] = std::min(a, b);
    --count_;
  }
}

}  // namespace isofront
