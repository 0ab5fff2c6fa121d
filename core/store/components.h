// Counts connected parts, patch by patch.
#pragma once

#include <mutex>
#include <unordered_map>

#include "core/runtime/mailboxes.h"
#include "core/store/patch_file.h"

namespace isofront {

/// Each patch counts its own parts; then the parts that meet at an interface are joined. Call the
/// two steps from a sweep.
class ComponentCounter {
 public:
  ComponentCounter(const PatchFile& patches, Scheduler& scheduler);

  void label(PieceId p, const PatchMesh& patch);
  void join(PieceId p);
  [[nodiscard]] uint64_t count() const { return count_; }

 private:
  using Label = uint64_t;  // A patch, and the least vertex of one of its parts.
  Label root_of(Label label);

  const PatchFile& patches_;
  io::Budget& budget_;
  Mailboxes<Label> mail_;
  Field<Label> halo_labels_;
  std::mutex mutex_;  // Guards the three below.
  std::unordered_map<Label, Label> parents_;
  std::vector<io::Grant> grants_;
  uint64_t count_ = 0;
};

}  // namespace isofront
