#include "core/store/crossings.h"

#include <cmath>

#include "io/external/buckets.h"

namespace isofront {
namespace {

/// The share of the budget for each of the two sets of buckets.
constexpr double kCrossingBucketShare = 0.05;

struct FiledTriangle {
  StoreTriangle triangle;
  uint32_t patch;
};

}  // namespace

void write_crossings(const CrossingRuns& runs, const Partition& patches, io::BlockWriter& writer,
                     bool compress, Workspace& work) {
  // A bucket per patch would outgrow the budget, so sort in two rounds of √n buckets.
  const auto width = static_cast<uint32_t>(std::sqrt(patches.count())) + 1;
  io::Buckets<FiledTriangle> groups(work.scratch(), width, work.working_set(kCrossingBucketShare));
  runs([&](std::span<const StoreTriangle> run) {
    for (const StoreTriangle& triangle : run) {
      std::array<uint32_t, 3> of{};
      for (size_t i = 0; i < 3; ++i) {
        of[i] = patches.find(static_cast<uint32_t>(triangle[i]));
        if (std::count(of.begin(), of.begin() + i, of[i]) == 0)
          groups.push(of[i] / width, {triangle, of[i]});
      }
    }
  });

  io::Buckets<StoreTriangle> members(work.scratch(), width, work.working_set(kCrossingBucketShare));
  for (uint32_t patch = 0; patch < patches.count(); ++patch) {
    if (patch % width == 0) {
      groups.drain(patch / width, [&](std::span<FiledTriangle> run) {
        for (const FiledTriangle& filed : run) members.push(filed.patch - patch, filed.triangle);
      });
    }
    const io::Array<StoreTriangle> triangles = members.take(patch % width);
    const io::Grant block = work.budget().take((compress ? 3 : 1) * triangles.span().size_bytes(),
                                               "the faces between patches");
    writer.append({io::BlockBuilder().add<StoreTriangle>(triangles.span()), compress});
  }
}

}  // namespace isofront
