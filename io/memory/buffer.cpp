#include "io/memory/buffer.h"

#include <malloc.h>
#include <sys/mman.h>

#include <algorithm>
#include <bit>
#include <cstdlib>
#include <deque>
#include <mutex>
#include <new>

namespace isofront::io {
namespace {

constexpr size_t kAlignment = 64;
constexpr size_t kSmallestMapped = 8 * kKiB;
constexpr size_t kLargestSpare = Buffer::kSpareBytes / 2;
constexpr size_t kHugePageBytes = 2 * kMiB;

/// Recently freed mappings, oldest first.
class Spares {
 public:
  std::byte* take(size_t size) {
    const std::lock_guard lock(mutex_);
    const auto found = std::ranges::find(spares_, size, &std::span<std::byte>::size);
    if (found == spares_.end()) return nullptr;
    std::byte* data = found->data();
    spares_.erase(found);
    bytes_ -= size;
    return data;
  }

  void keep(std::span<std::byte> mapping) {
    const std::lock_guard lock(mutex_);
    spares_.push_back(mapping);
    for (bytes_ += mapping.size(); bytes_ > Buffer::kSpareBytes; spares_.pop_front()) {
      bytes_ -= spares_.front().size();
      munmap(spares_.front().data(), spares_.front().size());
    }
  }

 private:
  std::mutex mutex_;
  std::deque<std::span<std::byte>> spares_;
  size_t bytes_ = 0;
};

Spares& spares() {
  static Spares instance;
  return instance;
}

std::byte* allocate(size_t size) {
  if (size < kSmallestMapped) return static_cast<std::byte*>(std::aligned_alloc(kAlignment, size));
  if (std::byte* spare = spares().take(size)) return spare;
  const int populate = size <= kLargestSpare ? MAP_POPULATE : 0;
  void* data =
      mmap(nullptr, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | populate, -1, 0);
  if (data == MAP_FAILED) return nullptr;
  if (size >= 2 * kHugePageBytes) madvise(data, size, MADV_HUGEPAGE);
  return static_cast<std::byte*>(data);
}

}  // namespace

size_t Buffer::footprint(size_t size) {
  if (size < kSmallestMapped) return round_up(size, kAlignment);
  if (size > kLargestSpare) return round_up(size, kPageBytes);
  // Four sizes per doubling, so that a spare is likely to fit.
  return round_up(size, std::max(kPageBytes, std::bit_floor(size) / 4));
}

Buffer::Buffer(size_t size) {
  if (size == 0) return;
  std::byte* data = allocate(footprint(size));
  if (data == nullptr) throw std::bad_alloc();
  bytes_ = {data, size};
}

Buffer::~Buffer() {
  const size_t size = footprint(bytes_.size());
  if (size < kSmallestMapped) {
    std::free(bytes_.data());
  } else if (size <= kLargestSpare) {
    spares().keep({bytes_.data(), size});
  } else {
    munmap(bytes_.data(), size);
  }
}

void trim_heap() {
#ifdef __GLIBC__
  malloc_trim(0);
#endif
}

}  // namespace isofront::io
