#include "io/blocks/paged_field.h"

#include <algorithm>
#include <limits>

namespace isofront::io {
namespace {
constexpr uint64_t kNotSaved = std::numeric_limits<uint64_t>::max();
/// A field that releases more than this without saving any is being consumed, and needs no places.
constexpr size_t kMostVacant = 1024;
}  // namespace

ScratchPages::ScratchPages(Pager& pager, const Scratch& scratch, size_t count, Sizes bytes_of)
    : Pages(pager, count),
      scratch_(scratch),
      bytes_of_(std::move(bytes_of)),
      grant_(scratch.budget.take(count * (sizeof(uint64_t) + 1), "a page table")),
      exists_(count),
      offsets_(count, kNotSaved) {}

uint64_t ScratchPages::offset_of(size_t page) {
  const std::lock_guard lock(mutex_);
  return offsets_[page];
}

LoadedBlock ScratchPages::load(size_t page) {
  Buffer buffer(bytes_of_(page));
  if (const uint64_t offset = offset_of(page); offset != kNotSaved) {
    file_.read_at(offset, buffer.bytes());
  } else {
    std::ranges::fill(buffer.bytes(), std::byte{0});
  }
  exists_[page] = 1;
  return LoadedBlock(std::move(buffer));
}

void ScratchPages::save(size_t page, std::span<const std::byte> bytes) {
  {
    // New places are given out in the order of eviction, so the file is written in one run.
    const std::lock_guard lock(mutex_);
    if (!file_.is_open()) file_ = File::scratch(scratch_.directory);
    if (offsets_[page] == kNotSaved) {
      const size_t room = round_up(bytes.size(), kPageBytes);
      const auto vacant = vacant_.find(room);
      offsets_[page] = vacant != vacant_.end() ? vacant_.extract(vacant).mapped()
                                               : std::exchange(end_, end_ + room);
    }
  }
  file_.write_at(offset_of(page), bytes);
}

void ScratchPages::release(size_t page) {
  discard(page);
  exists_[page] = 0;
  const std::lock_guard lock(mutex_);
  const uint64_t offset = std::exchange(offsets_[page], kNotSaved);
  if (offset != kNotSaved && vacant_.size() < kMostVacant) {
    vacant_.emplace(round_up(bytes_of_(page), kPageBytes), offset);
  }
}

void ScratchPages::prefetch(size_t page) {
  const uint64_t offset = offset_of(page);
  if (offset != kNotSaved) file_.prefetch(offset, bytes_of_(page));
}

}  // namespace isofront::io
