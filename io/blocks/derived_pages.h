// Pages that are cheaper to compute again than to keep on disk.
#pragma once

#include <functional>

#include "io/blocks/pager.h"

namespace isofront::io {

template <class View>
class DerivedPages final : public Pages {
 public:
  struct Recipe {
    std::function<size_t(size_t page)> most_bytes;
    std::function<Buffer(size_t page)> build;  ///< It may pin other pages.
    std::function<View(std::span<const std::byte>)> view;
    std::function<void(size_t page)> prefetch;  ///< Of what `build` reads. It may be empty.
  };

  DerivedPages(Pager& pager, size_t count, Recipe recipe)
      : Pages(pager, count), recipe_(std::move(recipe)) {}

  [[nodiscard]] Pinned<View> read(size_t page) {
    return {*this, page, false,
            [this](const LoadedBlock& data) { return recipe_.view(data.bytes()); }};
  }
  /// For a page that will not be needed again soon.
  void drop(size_t page) { discard(page); }
  void prefetch(size_t page) const {
    if (recipe_.prefetch) recipe_.prefetch(page);
  }
  [[nodiscard]] size_t footprint(size_t page) const override {
    return Buffer::footprint(recipe_.most_bytes(page));
  }

 private:
  LoadedBlock load(size_t page) override { return LoadedBlock(recipe_.build(page)); }

  Recipe recipe_;
};

}  // namespace isofront::io
