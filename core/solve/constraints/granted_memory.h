// Standard containers within the budget.
#pragma once

#include <fmt/format.h>

#include <memory_resource>

#include "core/stream/paged_stream.h"

namespace isofront {

/// Half of what the working set can spare, for tables whose size is known only once they are built.
/// One thread at a time.
class GrantedMemory final : public std::pmr::memory_resource {
 public:
  /// `purpose` must outlive it.
  GrantedMemory(PagedStream& levels, std::string_view purpose)
      : scheduler_(levels.scheduler), purpose_(purpose) {
    const size_t all = scheduler_.work().budget().available() + scheduler_.pager().capacity();
    const size_t least = Scheduler::least_budget(levels.blocks.count(), levels.task_bytes);
    grant_ = scheduler_.take((all - std::min(all, least)) / 2, purpose_);
  }

  /// Returns what is unused to the budget. Nothing may be allocated afterwards.
  void shrink() {
    io::trim_heap();
    grant_ = {};
    grant_ = scheduler_.take(used_, purpose_);
  }

 private:
  static size_t with_heap_overhead(size_t bytes) { return io::round_up(bytes, 16) + 16; }

  void* do_allocate(size_t bytes, size_t alignment) override {
    if (used_ + with_heap_overhead(bytes) > grant_.bytes()) {
      throw OutOfBudget(fmt::format(
          "{} need more than the {} that the budget can spare; raise --memory, or go without them",
          purpose_, io::format_bytes(grant_.bytes())));
    }
    void* memory = std::pmr::new_delete_resource()->allocate(bytes, alignment);
    used_ += with_heap_overhead(bytes);
    return memory;
  }
  void do_deallocate(void* memory, size_t bytes, size_t alignment) override {
    std::pmr::new_delete_resource()->deallocate(memory, bytes, alignment);
    used_ -= with_heap_overhead(bytes);
  }
  [[nodiscard]] bool do_is_equal(const memory_resource& other) const noexcept override {
    return this == &other;
  }

  Scheduler& scheduler_;
  std::string_view purpose_;
  io::Grant grant_;
  size_t used_ = 0;
};

}  // namespace isofront
