#include "core/contour/strands.h"

#include <algorithm>
#include <optional>

namespace isofront {
namespace {

constexpr double kStrandSortShare = 0.1;
constexpr uint64_t kExpectedEnds = uint64_t{1} << 20;

template <class T>
T record_at(const io::Spill<T>& spill, uint64_t index) {
  T record{};
  spill.read(index, {&record, 1});
  return record;
}

/// Appends one line without repeated points, which arise at joints and where a vertex is on the
/// level. A line that shrinks to a point is left out.
class LineWithoutRepeats {
 public:
  explicit LineWithoutRepeats(io::Polylines& lines) : lines_(lines) {}

  void add(const Point& point) {
    if (count_ > 0 && point == last_) return;
    if (count_++ == 0) first_ = point;
    if (count_ > 1) lines_.points.push(last_);
    last_ = point;
  }

  void finish(double level, bool closed) {
    if (count_ < 2) return;
    if (!closed || last_ != first_) lines_.points.push(last_);
    lines_.end_line(level, closed);
  }

 private:
  io::Polylines& lines_;
  Point first_{};
  Point last_{};
  uint64_t count_ = 0;
};

}  // namespace

Strands::Strands(Workspace& work)
    : work_(work),
      points_(work.scratch()),
      strands_(work.scratch()),
      ends_(work.scratch(), kExpectedEnds, work.working_set(kStrandSortShare)) {}

void Strands::end_strand(uint32_t level, CrossedEdge first, CrossedEdge last) {
  ends_.push({level, first, 2 * strands_.size()});
  ends_.push({level, last, 2 * strands_.size() + 1});
  strands_.push({ended_, static_cast<uint32_t>(points_.size() - ended_), level});
  ended_ = points_.size();
}

io::Spill<Strands::Partners> Strands::pair_ends() {
  using Joint = std::array<uint64_t, 2>;  // An end, and its partner.
  io::ExternalSort<Joint> joints(work_.scratch(), 2 * strands_.size(),
                                 work_.working_set(kStrandSortShare));
  std::optional<End> single;
  ends_.drain([&](const End& end) {
    if (single && single->level == end.level && single->edge == end.edge) {
      joints.push({single->number, end.number});
      joints.push({end.number, single->number});
      single.reset();
      return;
    }
    if (single) joints.push({single->number, kFree});
    single = end;
  });
  if (single) joints.push({single->number, kFree});

  io::Spill<Partners> partners(work_.scratch());
  Partners both{};
  joints.drain([&](const Joint& joint) {
    both[joint[0] % 2] = joint[1];
    if (joint[0] % 2 == 1) partners.push(both);
  });
  return partners;
}

void Strands::follow(uint64_t start, double level, const io::Spill<Partners>& partners,
                     std::vector<bool>& taken, io::Polylines& lines) const {
  constexpr uint32_t kRun = 256;
  std::array<Point, kRun> run;  // NOLINT(*-member-init): read before each use.
  LineWithoutRepeats line(lines);
  uint64_t end = start;
  do {
    const Strand strand = record_at(strands_, end / 2);
    const bool backwards = end % 2 == 1;
    for (uint32_t done = 0; done < strand.points; done += kRun) {
      const auto part = std::span(run).first(std::min(kRun, strand.points - done));
      points_.read(strand.first_point + (backwards ? strand.points - done - part.size() : done),
                   part);
      if (backwards) std::ranges::reverse(part);
      for (const Point& point : part) line.add(point);
    }
    taken[end / 2] = true;
    work_.advance();
    end = record_at(partners, end / 2)[backwards ? 0 : 1];
  } while (end != kFree && end != start);
  line.finish(level, end == start);
}

io::Polylines Strands::join(std::span<const double> levels) && {
  work_.begin_stage("connect", strands_.size());
  const io::Spill<Partners> partners = pair_ends();

  // An open line starts at a free end, and runs forwards if it can. What is left then is closed.
  struct Start {
    uint32_t level;
    uint32_t rank;
    uint64_t end;
    auto operator<=>(const Start&) const = default;  // NOLINT(*-use-nullptr): its own "0".
  };
  io::ExternalSort<Start> starts(work_.scratch(), strands_.size(),
                                 work_.working_set(kStrandSortShare));
  io::SpillCursor cursor(partners, work_.budget());
  uint64_t first_end = 0;
  io::for_each(strands_, [&](const Strand& strand) {
    const auto [before, after] = cursor.next();
    const uint32_t rank = before == kFree ? 0 : after == kFree ? 1 : 2;
    starts.push({strand.level, rank, first_end + (rank == 1 ? 1 : 0)});
    first_end += 2;
  });

  const io::Grant grant = work_.budget().take(strands_.size() / 8, "the isolines");
  std::vector<bool> taken(strands_.size());
  io::Polylines lines(work_.scratch(), "level");
  starts.drain([&](const Start& start) {
    if (!taken[start.end / 2]) follow(start.end, levels[start.level], partners, taken, lines);
  });
  return lines;
}

}  // namespace isofront
