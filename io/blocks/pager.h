// The working set: which blocks and which parts of fields are resident.
//
// No result depends on the pager's choices. It only decides how often something is read again.
#pragma once

#include <tbb/spin_mutex.h>

#include <atomic>
#include <exception>
#include <list>
#include <mutex>
#include <vector>

#include "io/blocks/block_file.h"
#include "io/memory/budget.h"

namespace isofront::io {

class Pages;

/// Keeps the recently used pages of several `Pages` resident, up to one capacity, by the clock
/// algorithm. Pages in use are never evicted, so their users must account for them too.
/// Thread-safe; pinning a resident page takes no lock.
class Pager {
 public:
  /// The most pages that are resident, whatever their size. A mapped page splits its file's mapping
  /// in three, and Linux allows 65,530 pieces by default.
  static constexpr size_t kMostFrames = 28'000;

  explicit Pager(Budget& budget) : budget_(budget) {}

  /// Evicts down to `bytes` and takes as much from the budget. No page may be in use.
  void set_capacity(size_t bytes);
  [[nodiscard]] size_t capacity() const { return grant_.bytes(); }

 private:
  friend class Pages;
  friend class Pin;

  struct Frame {
    Pages* pages = nullptr;
    size_t page = 0;
    size_t footprint = 0;
    LoadedBlock data;
  };
  using Frames = std::list<Frame>;
  using Lock = std::unique_lock<tbb::spin_mutex>;

  /// A page's place in the working set. Its state is 0 while it is absent.
  struct Entry {
    enum State : uint32_t {
      kMoving = 1,  // Being loaded or evicted, outside the lock.
      kReady = 2,
      kUsed = 4,  // Since the clock last passed.
      kDirty = 8,
      kPin = 16  // The higher bits count the pins.
    };

    bool try_pin(bool write);

    std::atomic<uint32_t> state{0};
    Frames::iterator frame;
  };

  void load_and_pin(Pages& pages, size_t page, bool write);
  void evict(Lock& lock);
  void discard(Pages& pages, size_t page);
  void retire(Pages& pages, size_t page);
  /// Takes the lock at a moment when the page is not moving.
  Lock settle(const Pages& pages, size_t page);
  template <class Work>
  void unlocked(Lock& lock, Work work);

  Budget& budget_;
  Grant grant_;
  size_t used_ = 0;
  tbb::spin_mutex mutex_;  // Never held during I/O.
  Frames ready_;           // The clock's hand is at the first.
  Frames moving_;
  std::exception_ptr failure_;  // A page may have been lost, so every later request fails too.
};

/// Holds a page resident.
class Pin {
 public:
  explicit Pin(Pager::Entry& entry) : entry_(entry) {}
  Pin(const Pin&) = delete;
  Pin& operator=(const Pin&) = delete;
  ~Pin() { entry_.state.fetch_sub(Pager::Entry::kPin, std::memory_order_release); }

  [[nodiscard]] const LoadedBlock& data() const { return entry_.frame->data; }

 private:
  Pager::Entry& entry_;
};

/// A pinned page together with a typed view of it.
template <class View>
class Pinned : public View {
 public:
  template <class Make>
  Pinned(Pages& pages, size_t page, bool write, Make make);

 private:
  Pin pin_;
};

/// A numbered set of pages, and where they go when they are not resident.
class Pages {
 public:
  Pages(Pager& pager, size_t count);
  Pages(const Pages&) = delete;
  Pages& operator=(const Pages&) = delete;
  virtual ~Pages();

  [[nodiscard]] Pin pin(size_t page, bool write) {
    if (!entries_[page].try_pin(write)) pager_.load_and_pin(*this, page, write);
    return Pin(entries_[page]);
  }
  [[nodiscard]] virtual size_t footprint(size_t page) const = 0;

  /// Makes a page the first to be evicted, since it will not be needed soon.
  void retire(size_t page) { pager_.retire(*this, page); }

 protected:
  /// Frees a page without saving it, unless it is pinned.
  void discard(size_t page) { pager_.discard(*this, page); }

 private:
  friend class Pager;
  virtual LoadedBlock load(size_t page) = 0;
  virtual void save(size_t /*page*/, std::span<const std::byte> /*bytes*/) {}

  Pager& pager_;
  Grant grant_;
  std::vector<Pager::Entry> entries_;
};

template <class View>
template <class Make>
Pinned<View>::Pinned(Pages& pages, size_t page, bool write, Make make)
    : pin_(pages.pin(page, write)) {
  static_cast<View&>(*this) = make(pin_.data());
}

}  // namespace isofront::io
