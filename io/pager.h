// The window: which blocks and which parts of fields are resident.
//
// No result depends on the pager's choices. It only decides how often something is read again.
#pragma once

#include <tbb/spin_mutex.h>

#include <exception>
#include <list>
#include <mutex>
#include <vector>

#include "io/block_file.h"
#include "io/budget.h"

namespace isofront::io {

class Pages;

/// Keeps the most recently used pages of several `Pages` resident, up to one capacity. Pages in
/// use are never evicted, so their users must account for them too. Thread-safe.
class Pager {
 public:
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
    unsigned pins = 0;
    bool moving = true;  // Being loaded or evicted, outside the lock.
    bool dirty = false;
  };
  using Frames = std::list<Frame>;
  using Lock = std::unique_lock<tbb::spin_mutex>;

  Frames::iterator pin(Pages& pages, size_t page, bool write);
  void unpin(Frames::iterator frame);
  void evict(Lock& lock);
  static void forget(Frames& list, Frames::iterator frame);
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
  Frames idle_;            // Least recently used first.
  Frames busy_;
  std::exception_ptr failure_;  // A page may have been lost, so every later request fails too.
};

/// Holds a page resident.
class Pin {
 public:
  Pin(Pager& pager, Pager::Frames::iterator frame) : pager_(pager), frame_(frame) {}
  Pin(const Pin&) = delete;
  Pin& operator=(const Pin&) = delete;
  ~Pin() { pager_.unpin(frame_); }

  [[nodiscard]] const LoadedBlock& data() const { return frame_->data; }

 private:
  Pager& pager_;
  Pager::Frames::iterator frame_;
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
    return {pager_, pager_.pin(*this, page, write)};
  }
  [[nodiscard]] virtual size_t footprint(size_t page) const = 0;

  /// Makes a page the first to be evicted, since it will not be needed soon.
  void retire(size_t page) { pager_.retire(*this, page); }

 protected:
  /// Frees a page that nobody has pinned, without saving it.
  void discard(size_t page) { pager_.discard(*this, page); }

 private:
  friend class Pager;
  virtual LoadedBlock load(size_t page) = 0;
  virtual void save(size_t /*page*/, std::span<const std::byte> /*bytes*/) {}

  Pager& pager_;
  Grant grant_;
  std::vector<Pager::Frames::iterator> frames_;
  std::vector<bool> resident_;  // Under the pager's lock, like frames_.
};

template <class View>
template <class Make>
Pinned<View>::Pinned(Pages& pages, size_t page, bool write, Make make)
    : pin_(pages.pin(page, write)) {
  static_cast<View&>(*this) = make(pin_.data());
}

}  // namespace isofront::io
