#include "io/blocks/pager.h"

#include <thread>

namespace isofront::io {
namespace {

/// A frame's own memory, and the heap's overhead on it and on a small page.
constexpr size_t kFrameBytes = 256;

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
  grant_ = budget_.take(bytes, "the working set");
  evict(lock);
  if (failure_) std::rethrow_exception(failure_);
}

bool Pager::Entry::try_pin(bool write) {
  const uint32_t marks = write ? kUsed | kDirty : kUsed;
  for (uint32_t seen = state.load(std::memory_order_relaxed); (seen & kReady) != 0;) {
    if (state.compare_exchange_weak(seen, (seen | marks) + kPin, std::memory_order_acquire)) {
      return true;
    }
  }
  return false;
}

Pager::Lock Pager::settle(const Pages& pages, size_t page) {
  Lock lock(mutex_);
  while (pages.entries_[page].state == Entry::kMoving) {
    lock.unlock();
    std::this_thread::yield();
    lock.lock();
  }
  return lock;
}

void Pager::evict(Lock& lock) {
  // Two turns of the clock reach every page that is not pinned.
  for (size_t passed = 0; passed < 2 * ready_.size() && !failure_ &&
                          (used_ > grant_.bytes() || ready_.size() > kMostFrames);) {
    const auto victim = ready_.begin();
    Entry& entry = victim->pages->entries_[victim->page];
    uint32_t seen = entry.state.fetch_and(~uint32_t{Entry::kUsed});
    if (seen >= Entry::kPin || (seen & Entry::kUsed) != 0 ||
        !entry.state.compare_exchange_strong(seen, Entry::kMoving)) {
      ready_.splice(ready_.end(), ready_, victim);
      ++passed;
      continue;
    }
    moving_.splice(moving_.end(), ready_, victim);
    used_ -= victim->footprint;
    unlocked(lock, [&] {
      const LoadedBlock data = std::move(victim->data);
      if ((seen & Entry::kDirty) != 0) victim->pages->save(victim->page, data.bytes());
    });
    moving_.erase(victim);
    entry.state = 0;
    passed = 0;
  }
}

void Pager::load_and_pin(Pages& pages, size_t page, bool write) {
  Lock lock = settle(pages, page);
  if (failure_) std::rethrow_exception(failure_);
  Entry& entry = pages.entries_[page];
  if (entry.try_pin(write)) return;

  const auto frame =
      moving_.insert(moving_.end(), {&pages, page, pages.footprint(page) + kFrameBytes, {}});
  entry.state = Entry::kMoving;
  used_ += frame->footprint;
  evict(lock);
  if (!failure_) unlocked(lock, [&] { frame->data = pages.load(page); });
  if (failure_) {
    used_ -= frame->footprint;
    moving_.erase(frame);
    entry.state = 0;
    std::rethrow_exception(failure_);
  }
  ready_.splice(ready_.end(), moving_, frame);
  entry.frame = frame;
  entry.state = Entry::kReady | Entry::kPin | (write ? uint32_t{Entry::kDirty} : 0);
}

void Pager::discard(Pages& pages, size_t page) {
  Lock lock = settle(pages, page);
  Entry& entry = pages.entries_[page];
  uint32_t seen = entry.state;
  if (seen == 0 || seen >= Entry::kPin ||
      !entry.state.compare_exchange_strong(seen, Entry::kMoving)) {
    return;
  }
  Frames gone;
  gone.splice(gone.end(), ready_, entry.frame);
  used_ -= gone.front().footprint;
  lock.unlock();
  gone.clear();  // Before anyone maps the page again.
  entry.state = 0;
}

void Pager::retire(Pages& pages, size_t page) {
  const Lock lock = settle(pages, page);
  Entry& entry = pages.entries_[page];
  if (entry.state.fetch_and(~uint32_t{Entry::kUsed}) != 0) {
    ready_.splice(ready_.begin(), ready_, entry.frame);
  }
}

Pages::Pages(Pager& pager, size_t count)
    : pager_(pager),
      grant_(pager.budget_.take(count * sizeof(Pager::Entry), "a page table")),
      entries_(count) {}

Pages::~Pages() {
  for (size_t page = 0; page < entries_.size(); ++page) discard(page);
}

}  // namespace isofront::io
