// Values that a stage computes, a page per block, kept in a scratch file when they are evicted.
#pragma once

#include <functional>
#include <map>
#include <mutex>

#include "io/blocks/pager.h"
#include "io/system/scratch.h"

namespace isofront::io {

/// Pages of bytes that start as zeros.
class ScratchPages : public Pages {
 public:
  using Sizes = std::function<size_t(size_t page)>;

  ScratchPages(Pager& pager, const Scratch& scratch, size_t count, Sizes bytes_of);

  /// Whether the page has been pinned, and not released since.
  [[nodiscard]] bool exists(size_t page) const { return exists_[page] != 0; }
  /// Gives up a page that nobody has pinned, so that its memory and disk space serve others.
  void release(size_t page);
  void prefetch(size_t page);
  [[nodiscard]] size_t footprint(size_t page) const final {
    return Buffer::footprint(bytes_of_(page));
  }

 private:
  LoadedBlock load(size_t page) final;
  void save(size_t page, std::span<const std::byte> bytes) final;
  uint64_t offset_of(size_t page);

  const Scratch& scratch_;
  Sizes bytes_of_;
  Grant grant_;
  std::vector<std::atomic<uint8_t>> exists_;
  std::mutex mutex_;  // Guards all below.
  File file_;
  uint64_t end_ = 0;
  std::vector<uint64_t> offsets_;
  std::multimap<size_t, uint64_t> vacant_;  // The places of released pages, by their size.
};

template <class T>
class PagedField final : public ScratchPages {
 public:
  /// `size_of(page)` is the page's number of values.
  PagedField(Pager& pager, const Scratch& scratch, size_t count, const Sizes& size_of)
      : ScratchPages(pager, scratch, count,
                     [size_of](size_t page) { return size_of(page) * sizeof(T); }) {}

  [[nodiscard]] Pinned<std::span<T>> write(size_t page) { return {*this, page, true, values}; }
  [[nodiscard]] Pinned<std::span<const T>> read(size_t page) {
    return {*this, page, false, values};
  }

 private:
  static std::span<T> values(const LoadedBlock& data) {
    return {reinterpret_cast<T*>(data.writable().data()), data.writable().size() / sizeof(T)};
  }
};

}  // namespace isofront::io
