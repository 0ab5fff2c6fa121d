#include "io/memory/buffer.h"

#include <malloc.h>
#include <pthread.h>
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <bit>
#include <cstdlib>
#include <deque>
#include <mutex>
#include <new>

namespace isofront::io {
namespace {

constexpr size_t kAlignment = 64;
constexpr size_t kLargestSpare = Buffer::kSpareBytes;
constexpr size_t kHugePageBytes = 2 * kMiB;

/// A mapping takes whole pages, so anything smaller comes from the heap.
size_t smallest_mapped(size_t page_bytes = system_page_bytes()) { return 2 * page_bytes; }

/// Recently freed mappings, oldest first.
class Spares {
 public:
  std::byte* take(size_t size) {
    const std::lock_guard lock(mutex_);
    // The newest, which may still be in the processor's cache.
    const auto found =
        std::ranges::find(spares_.rbegin(), spares_.rend(), size, &std::span<std::byte>::size);
    if (found == spares_.rend()) return nullptr;
    std::byte* data = found->data();
    spares_.erase(std::next(found).base());
    bytes_ -= size;
    return data;
  }

  void keep(std::span<std::byte> mapping) {
    const std::lock_guard lock(mutex_);
    spares_.push_back(mapping);
    bytes_ += mapping.size();
    trim();
  }

  void widen(ptrdiff_t bytes) {
    const std::lock_guard lock(mutex_);
    room_ += bytes;
    trim();
  }

  std::mutex& mutex() { return mutex_; }

 private:
  /// A longer list would be slow to search.
  static constexpr size_t kMostSpares = 512;

  void trim() {
    for (; bytes_ > room_ || spares_.size() > kMostSpares; spares_.pop_front()) {
      bytes_ -= spares_.front().size();
      munmap(spares_.front().data(), spares_.front().size());
    }
  }

  std::mutex mutex_;
  std::deque<std::span<std::byte>> spares_;
  size_t bytes_ = 0;
  size_t room_ = Buffer::kSpareBytes;
};

/// Never destroyed, since another thread may still be at work when the process exits.
Spares& spares() {
  static Spares* const instance = [] {
    // A forked child must not inherit the lock from a thread that it does not have.
    const auto unlock = [] { spares().mutex().unlock(); };
    pthread_atfork([] { spares().mutex().lock(); }, unlock, unlock);
    return new Spares;
  }();
  return *instance;
}

std::byte* allocate(size_t size) {
  if (size < smallest_mapped())
    return static_cast<std::byte*>(std::aligned_alloc(kAlignment, size));
  if (std::byte* spare = spares().take(size)) return spare;
  const int populate = size <= kLargestSpare ? MAP_POPULATE : 0;
  void* data =
      mmap(nullptr, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | populate, -1, 0);
  if (data == MAP_FAILED) return nullptr;
  if (size >= 2 * kHugePageBytes) madvise(data, size, MADV_HUGEPAGE);
  return static_cast<std::byte*>(data);
}

}  // namespace

size_t system_page_bytes() {
  static const auto bytes = static_cast<size_t>(sysconf(_SC_PAGESIZE));
  return bytes;
}

size_t Buffer::footprint(size_t size, size_t page_bytes) {
  if (size < smallest_mapped(page_bytes)) return round_up(size, kAlignment);
  if (size > kLargestSpare) return round_up(size, page_bytes);
  // Four sizes per doubling, so that a spare is likely to fit.
  return round_up(size, std::max(page_bytes, std::bit_floor(size) / 4));
}

Buffer::Buffer(size_t size) {
  if (size == 0) return;
  std::byte* data = allocate(footprint(size));
  if (data == nullptr) throw std::bad_alloc();
  bytes_ = {data, size};
}

Buffer::~Buffer() {
  const size_t size = footprint(bytes_.size());
  if (size < smallest_mapped()) {
    std::free(bytes_.data());
  } else if (size <= kLargestSpare) {
    spares().keep({bytes_.data(), size});
  } else {
    munmap(bytes_.data(), size);
  }
}

SpareRoom::SpareRoom(Grant grant) : grant_(std::move(grant)) {
  spares().widen(static_cast<ptrdiff_t>(grant_.bytes()));
}

SpareRoom::~SpareRoom() { spares().widen(-static_cast<ptrdiff_t>(grant_.bytes())); }

void trim_heap() {
#ifdef __GLIBC__
  malloc_trim(0);
#endif
}

}  // namespace isofront::io
