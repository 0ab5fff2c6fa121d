// Union-find on one range of ids at a time, after Sibeyn, "External Connected Components". Going
// down, each range is contracted onto smaller ids and hands its unfinished links to the ranges
// below. Going up, each range knows its answers and hands them to those that wait above.
#include "core/ingest/linked_groups.h"

#include <algorithm>
#include <numeric>

#include "core/geometry/disjoint_sets.h"
#include "io/external/buckets.h"
#include "io/external/spill_cursor.h"
#include "io/system/interrupt.h"

namespace isofront {
namespace {

struct Link {
  uint32_t low;
  uint32_t high;
};

class Contraction {
 public:
  Contraction(uint64_t count, Workspace& work)
      : count_(count),
        parents_(work.budget(),
                 std::min<uint64_t>(count,
                                    std::max<size_t>(64, work.working_set(0.4) / sizeof(uint32_t))),
                 "welding"),
        ranges_(io::divide_up(count, parents_.size())),
        by_high_(work.scratch(), ranges_, work.working_set(0.15)),
        by_low_(work.scratch(), ranges_, work.working_set(0.15)) {}

  void add(Link link) { by_high_.push(range_of(link.high), link); }

  void resolve(io::Spill<FileId>& smallest) {
    for (size_t range = ranges_; range-- > 0;) contract(range);
    for (size_t range = 0; range < ranges_; ++range) expand(range, smallest);
  }

 private:
  [[nodiscard]] size_t range_of(uint32_t id) const { return id / parents_.size(); }
  [[nodiscard]] uint32_t& parent(uint32_t id) const { return parents_[id - first_]; }

  void enter(size_t range) {
    first_ = static_cast<uint32_t>(range * parents_.size());
    end_ = static_cast<uint32_t>(std::min<uint64_t>(count_, uint64_t{first_} + parents_.size()));
    std::iota(parents_.begin(), parents_.end(), first_);
  }

  /// A root of this range, or the first id below it.
  [[nodiscard]] uint32_t root_of(uint32_t id) const {
    return find_root(id,
                     [this](uint32_t child) { return child < first_ ? nullptr : &parent(child); });
  }

  template <class Visit>
  static void drain(io::Buckets<Link>& buckets, size_t range, Visit visit) {
    buckets.drain(range, [&](std::span<Link> run) { std::ranges::for_each(run, visit); });
  }

  /// Leaves an answer in `by_high_` for each id whose root is here, and a question in `by_low_`
  /// for each whose root is below.
  void contract(size_t range) {
    enter(range);
    drain(by_high_, range, [this](Link link) {
      const uint32_t a = root_of(link.low);
      const uint32_t b = root_of(link.high);
      const Link roots{std::min(a, b), std::max(a, b)};
      if (a == b) return;
      if (roots.high < first_) return add(roots);
      parent(roots.high) = roots.low;
    });
    for (uint32_t id = first_; id < end_; ++id) {
      const uint32_t root = root_of(id);
      if (root < first_) {
        by_low_.push(range_of(root), {root, id});
      } else if (root != id) {
        add({root, id});
      }
    }
    io::check_interrupt();
  }

  void expand(size_t range, io::Spill<FileId>& smallest) {
    enter(range);
    drain(by_high_, range, [this](Link answer) { parent(answer.high) = answer.low; });
    drain(by_low_, range, [this](Link question) { add({parent(question.low), question.high}); });
    for (uint32_t id = first_; id < end_; ++id) smallest.push(FileId{parent(id)});
  }

  uint64_t count_;
  io::Array<uint32_t> parents_;  // Of the current range; never above the id itself.
  size_t ranges_;
  io::Buckets<Link> by_high_;
  io::Buckets<Link> by_low_;
  uint32_t first_ = 0;
  uint32_t end_ = 0;
};

}  // namespace

io::Spill<FileId> smallest_linked(const io::Spill<Alias>& links, uint64_t count, Workspace& work) {
  Contraction contraction(count, work);
  io::for_each(links, [&](const Alias& link) {
    contraction.add({static_cast<uint32_t>(link.original), static_cast<uint32_t>(link.copy)});
  });
  io::Spill<FileId> smallest(work.scratch());
  contraction.resolve(smallest);
  return smallest;
}

}  // namespace isofront
