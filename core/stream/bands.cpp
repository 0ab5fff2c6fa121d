#include "core/stream/bands.h"

#include <algorithm>
#include <map>

#include "core/stream/levels.h"

namespace isofront {
namespace {

/// How many vertices lie in each run of `run_levels` levels that has any.
std::map<uint32_t, uint32_t> count_by_run(std::span<const uint32_t> levels, uint32_t run_levels) {
  std::map<uint32_t, uint32_t> counts;
  uint32_t first = kUnreached;  // Of the run that `count` is for.
  uint32_t* count = nullptr;
  for (const uint32_t level : levels) {
    if (level == kUnreached) continue;
    if (count == nullptr || level - first >= run_levels) {
      first = level / run_levels * run_levels;
      count = &counts[level / run_levels];
    }
    ++*count;
  }
  return counts;
}

}  // namespace

Bands::Bands(const PatchFile& patches, io::PagedField<uint32_t>& levels, Scheduler& scheduler) {
  const Granularity& granularity = scheduler.work().granularity();
  const uint32_t run_levels = granularity.band_levels;
  std::vector<uint64_t> run_sizes;
  scheduler.in_order(patches.count(), [&](size_t p) {
    std::map<uint32_t, uint32_t> counts;
    if (levels.exists(p)) counts = count_by_run(levels.read(p).first(patches[p].owned), run_levels);
    return [&, p, counts = std::move(counts)] {
      for (const auto& [run, count] : counts) {
        run_sizes.resize(std::max<size_t>(run_sizes.size(), run + 1));
        run_sizes[run] += count;
        blocks_.push_back({run, static_cast<PieceId>(p)});
      }
    };
  });

  uint64_t held = granularity.band_vertices;
  for (uint32_t run = 0; run < run_sizes.size(); ++run) {
    if (held >= granularity.band_vertices) {
      starts_.push_back(run * run_levels);
      held = 0;
    }
    held += run_sizes[run];
    vertices_ += run_sizes[run];
  }
  starts_.push_back(static_cast<uint32_t>(run_sizes.size()) * run_levels);

  for (BlockPlace& block : blocks_) block.band = band_of(block.band * run_levels);
  std::ranges::sort(blocks_);
  blocks_.erase(std::unique(blocks_.begin(), blocks_.end()), blocks_.end());
  blocks_.shrink_to_fit();
}

uint32_t Bands::band_of(uint32_t level) const {
  return static_cast<uint32_t>(std::ranges::upper_bound(starts_, level) - starts_.begin() - 1);
}

PieceId Bands::block_of(PieceId patch, uint32_t level) const {
  const BlockPlace place{band_of(level), patch};
  const auto block = std::ranges::lower_bound(blocks_, place);
  io::require(block != blocks_.end() && *block == place,
              "the cache's patches disagree at an interface");
  return static_cast<PieceId>(block - blocks_.begin());
}

}  // namespace isofront
