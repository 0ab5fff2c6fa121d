#include "core/store/interface_flipper.h"

#include "core/store/delaunay.h"

namespace isofront {
namespace {

constexpr size_t kBudgetPercent = 30;
/// In the least budget, the flips of a full patch need this much more than that leaves.
constexpr size_t kLeftForPatches = io::kMiB;
/// A small mesh gets room for this many times its faces, far more than splitting borders makes.
constexpr uint64_t kMostGrowth = 64;

}  // namespace

InterfaceFlipper::InterfaceFlipper(uint64_t vertices, uint64_t triangles, bool delaunay,
                                   io::Spill<FinishedFace>& finished, Workspace& work)
    : delaunay_(delaunay),
      finished_(finished),
      work_(work),
      grant_(work.budget().take(work.budget().total() / 100 * kBudgetPercent - kLeftForPatches,
                                "the interfaces")),
      first_steiner_(static_cast<uint32_t>(vertices)),
      next_steiner_(first_steiner_) {
  constexpr uint64_t kMostFaces = UINT32_MAX / 4;  // Sides are numbered in 32 bits.
  faces_.reserve(std::min<uint64_t>(
      {grant_.bytes() / DelaunayPart::kBytesPerFace, kMostGrowth * triangles, kMostFaces}));
}

void InterfaceFlipper::add(const Face& face) {
  if (!delaunay_) return finished_.push(finish(face));
  if (faces_.size() == faces_.capacity()) give_up();
  faces_.push_back(face);
}

void InterfaceFlipper::settle(uint32_t regions_done) {
  regions_done_ = regions_done;
  DelaunayPart part(faces_, regions_done, serials_);
  part.flip_edges();
  // After an overflow, an edge with one face here may have another among the finished.
  if (!overflowed_) {
    part.split_borders([this] {
      if (next_steiner_ == UINT32_MAX) {
        throw Error("the mesh has too many obtuse boundary faces to number; try --no-delaunay");
      }
      return StoreId{next_steiner_++};
    });
  }
  const std::vector<uint32_t> waiting = part.find_waiting(false);
  size_t kept = 0;
  for (size_t f = 0; f < faces_.size(); ++f) {
    if (waiting[f] != 0) {
      faces_[kept++] = faces_[f];
    } else {
      finished_.push(finish(faces_[f]));
    }
  }
  faces_.resize(kept);
}

void InterfaceFlipper::give_up() {
  if (!std::exchange(overflowed_, true)) {
    work_.warn(
        "the faces between patches outgrew the memory budget, so some edges stay unflipped and "
        "distances across obtuse faces may be less accurate; a larger --memory avoids this");
  }
  DelaunayPart(faces_, regions_done_, serials_).flip_edges();
  for (const Face& face : faces_) finished_.push(finish(face));
  faces_.clear();
}

}  // namespace isofront
