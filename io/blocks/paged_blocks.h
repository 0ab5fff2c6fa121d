// The blocks of a file, paged in on demand.
#pragma once

#include <functional>

#include "io/blocks/pager.h"

namespace isofront::io {

/// Every `stride`th block of a file from `first` on, each seen as a `View`. A view is made from a
/// `BlockReader`, and `check` sees it once per load.
template <class View>
class PagedBlocks final : public Pages {
 public:
  struct Selection {
    const BlockFile& file;
    size_t count;
    size_t first = 0;
    size_t stride = 1;
  };
  using Check = std::function<void(size_t page, const View&)>;

  PagedBlocks(Pager& pager, const Selection& blocks, Check check)
      : Pages(pager, blocks.count), blocks_(blocks), check_(std::move(check)) {}

  [[nodiscard]] Pinned<View> read(size_t page) {
    return {*this, page, false, [](const LoadedBlock& data) { return view(data.bytes()); }};
  }
  /// For a block that will not be needed again.
  void drop(size_t page) { discard(page); }
  void prefetch(size_t page) const { blocks_.file.prefetch(block_of(page)); }
  [[nodiscard]] size_t footprint(size_t page) const override {
    return blocks_.file.footprint(block_of(page));
  }

 private:
  static View view(std::span<const std::byte> bytes) {
    BlockReader reader(bytes);
    return View::read(reader);
  }
  [[nodiscard]] size_t block_of(size_t page) const { return blocks_.first + page * blocks_.stride; }
  LoadedBlock load(size_t page) override {
    return blocks_.file.load(block_of(page), [&](auto bytes) { check_(page, view(bytes)); });
  }

  Selection blocks_;
  Check check_;
};

}  // namespace isofront::io
