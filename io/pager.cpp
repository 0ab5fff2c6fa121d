#include "io/pager.h"

#include <thread>

namespace isofront::io {
namespace {

/// A frame's own memory, and the heap's overhead on it and on a small page.
constexpr size_t kFrameBytes = 256;
/// A mapped window splits the mapping in three, and Linux allows 65,530 pieces by default.
constexpr size_t kMostFrames = 28'000;

}  // namespace

template <class Work>
void Pager::unlocked(Lock& lock, Work work) {
  lock.unlock();
  try {
    work();
  } catch (...) {
    lock.lock();
    if (!failure_) failure_ = std::current_exception();
    return;
  }
  lock.lock();
}

void Pager::set_capacity(size_t bytes) {
  std::unique_lock lock(mutex_);
  grant_ = Grant();
  grant_ = budget_.take(bytes, "the window");
  evict(lock);
  if (failure_) std::rethrow_exception(failure_);
}

Pager::Lock Pager::settle(const Pages& pages, size_t page) {
  Lock lock(mutex_);
  while (pages.resident_[page] && pages.frames_[page]->moving) {
    lock.unlock();
    std::this_thread::yield();
    lock.lock();
  }
  return lock;
}

void Pager::forget(Frames& list, Frames::iterator frame) {
  frame->pages->resident_[frame->page] = false;
  list.erase(frame);
}

void Pager::evict(Lock& lock) {
  while (!idle_.empty() && !failure_ && (used_ > grant_.bytes() || idle_.size() > kMostFrames)) {
    const auto victim = idle_.begin();
    busy_.splice(busy_.end(), idle_, victim);
    victim->moving = true;
    used_ -= victim->footprint;
    unlocked(lock, [&] {
      const LoadedBlock data = std::move(victim->data);
      if (victim->dirty) victim->pages->save(victim->page, data.bytes());
    });
    forget(busy_, victim);
  }
}

Pager::Frames::iterator Pager::pin(Pages& pages, size_t page, bool write) {
  Lock lock = settle(pages, page);
  if (failure_) std::rethrow_exception(failure_);
  Frames::iterator& frame = pages.frames_[page];
  if (pages.resident_[page]) {
    if (frame->pins == 0) busy_.splice(busy_.end(), idle_, frame);
  } else {
    frame = busy_.insert(busy_.end(), {&pages, page, pages.footprint(page) + kFrameBytes, {}});
    pages.resident_[page] = true;
    used_ += frame->footprint;
    evict(lock);
    if (!failure_) unlocked(lock, [&] { frame->data = pages.load(page); });
    if (failure_) {
      used_ -= frame->footprint;
      forget(busy_, frame);
      std::rethrow_exception(failure_);
    }
    frame->moving = false;
  }
  ++frame->pins;
  frame->dirty |= write;
  return frame;
}

void Pager::unpin(Frames::iterator frame) {
  const std::lock_guard lock(mutex_);
  if (--frame->pins == 0) idle_.splice(idle_.end(), busy_, frame);
}

void Pager::discard(Pages& pages, size_t page) {
  LoadedBlock data;  // Freed after the lock is released.
  Lock lock = settle(pages, page);
  if (!pages.resident_[page]) return;
  const auto frame = pages.frames_[page];
  data = std::move(frame->data);
  used_ -= frame->footprint;
  forget(idle_, frame);
}

void Pager::retire(Pages& pages, size_t page) {
  const Lock lock = settle(pages, page);
  if (pages.resident_[page] && pages.frames_[page]->pins == 0) {
    idle_.splice(idle_.begin(), idle_, pages.frames_[page]);
  }
}

Pages::Pages(Pager& pager, size_t count)
    : pager_(pager),
      grant_(pager.budget_.take(count * (sizeof(Pager::Frames::iterator) + 1), "a page table")),
      frames_(count),
      resident_(count) {}

Pages::~Pages() {
  for (size_t page = 0; page < frames_.size(); ++page) discard(page);
}

}  // namespace isofront::io
