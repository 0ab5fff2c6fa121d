// Sweep k of level l reads sweep k of level l − 1, and sweep k − 1 of levels l and l + 1. So it can
// run at tick l + 2k, and each tick updates every second level in a range of levels that moves
// outwards. Those levels do not touch each other, so the blocks of a tick need only the mail of the
// last.
#include "core/solve/heat/gauss_seidel.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/geometry/group_by.h"
#include "core/solve/heat/heat_system.h"

namespace isofront {
namespace {

/// A pass plans to fill this share of the working set. The rest is for the mail.
constexpr double kWorkingSetShare = 0.8;
/// The pager keeps 28,000 pages whatever their size, and a block has seven here.
constexpr size_t kMostActiveBlocks = 3600;
/// A tick's blocks are distributed to this many tasks per thread, since one alone is microseconds'
/// work.
constexpr size_t kTasksPerThread = 4;
/// The lists of blocks: in two orders, and the active ones.
constexpr size_t kTableBytesPerBlock = 16;
/// A vertex has settled if as many sweeps again, at the pace of the last, would change its heat by
/// less than this share. A share per sweep would miss those that creep, beside a very short edge.
constexpr double kSettledChange = 0.5;
/// Low, since a few creeping vertices near a source mislead all beyond them.
constexpr double kMostUnsettled = 0.01;
/// About as far as the heat's digits let the residual fall.
constexpr double kLeastResidual = 4 * WideFloat::kRounding;

class GaussSeidel {
 public:
  GaussSeidel(PagedStream& levels, double smoothing, io::PagedField<WideFloat>& heat)
      : levels_(levels),
        scheduler_(levels.scheduler),
        grant_(scheduler_.take(levels.blocks.count() * kTableBytesPerBlock, "the sweeps")),
        system_(levels, smoothing),
        heat_(heat),
        mail_(scheduler_, kVertices),
        by_first_(first_numbers(levels.blocks.count())),
        by_last_(by_first_) {
    std::ranges::stable_sort(by_first_, {}, [&](PieceId b) { return first_tick(b); });
    std::ranges::stable_sort(by_last_, {}, [&](PieceId b) { return last_tick(b, 1); });
  }

  void sweep(unsigned sweeps) {
    const unsigned per_pass = sweeps_per_pass(sweeps);
    for (unsigned done = 0; done < sweeps; done += per_pass)
      pass(std::min(per_pass, sweeps - done));
  }

  /// Also brings the halos up to date.
  HeatErrors errors(unsigned sweeps) {
    HeatErrors total;
    scheduler_.in_order(by_first_.size(), [&](size_t b) {
      if (b + kPrefetchBlocks < by_first_.size()) prefetch(b + kPrefetchBlocks);
      const auto heat = heat_.write(b);
      mail_.of(0).receive(b, heat.subspan(levels_.blocks[b].own_slots()));
      return
          [&total, errors = system_.errors(b, heat, kSettledChange / sweeps)] { total += errors; };
    });
    return total;
  }

 private:
  [[nodiscard]] uint64_t first_tick(PieceId b) const { return levels_.blocks[b].first_level; }
  /// One after its last update, so that both its mailboxes end up with the final values.
  [[nodiscard]] uint64_t last_tick(PieceId b, unsigned sweeps) const {
    return system_.last_level(b) + 2 * uint64_t{sweeps} - 1;
  }

  [[nodiscard]] bool fits(unsigned sweeps) const {
    const double room = kWorkingSetShare * static_cast<double>(scheduler_.pager().capacity());
    const auto footprint = [&](PieceId b) { return system_.footprint(b) + heat_.footprint(b); };
    size_t bytes = 0;
    size_t left = 0;
    for (size_t i = 0; i < by_first_.size(); ++i) {
      bytes += footprint(by_first_[i]);
      while (last_tick(by_last_[left], sweeps) < first_tick(by_first_[i])) {
        bytes -= footprint(by_last_[left++]);
      }
      if (static_cast<double>(bytes) > room || i - left >= kMostActiveBlocks) return false;
    }
    return true;
  }

  /// If not even one fits, every tick reads its blocks again, and one pass has the fewest ticks.
  [[nodiscard]] unsigned sweeps_per_pass(unsigned sweeps) const {
    if (fits(sweeps) || !fits(1)) return sweeps;
    unsigned fitting = 1;
    for (unsigned stride = std::bit_floor(sweeps); stride > 0; stride /= 2) {
      if (fits(fitting + stride)) fitting += stride;
    }
    return fitting;
  }

  void pass(unsigned sweeps) {
    std::vector<PieceId> active;
    size_t admitted = 0;
    for (uint64_t tick = 0; admitted < by_first_.size() || !active.empty(); ++tick) {
      for (; admitted < by_first_.size() && first_tick(by_first_[admitted]) <= tick; ++admitted) {
        active.push_back(by_first_[admitted]);
        if (admitted + kPrefetchBlocks < by_first_.size()) {
          prefetch(by_first_[admitted + kPrefetchBlocks]);
        }
      }
      run_tick(active, tick, sweeps);
      std::erase_if(active, [&](PieceId b) { return last_tick(b, sweeps) <= tick; });
    }
  }

  void run_tick(std::span<const PieceId> active, uint64_t tick, unsigned sweeps) {
    Workspace& work = scheduler_.work();
    const size_t tasks = std::min(active.size(), kTasksPerThread * work.threads());
    scheduler_.in_order(tasks, [&](size_t task) {
      uint64_t updates = 0;
      for (size_t i = active.size() * task / tasks; i < active.size() * (task + 1) / tasks; ++i) {
        updates += step(active[i], tick, sweeps);
      }
      return [&work, updates] {
        work.count_heat_updates(updates);
        work.advance(updates);
      };
    });
  }

  size_t step(PieceId b, uint64_t tick, unsigned sweeps) {
    const auto heat = heat_.write(b);
    const auto newest = static_cast<int64_t>(tick);
    mail_.of((tick + 1) % 2).receive(b, heat.subspan(levels_.blocks[b].own_slots()));
    const size_t updates = system_.relax(b, newest - 2 * (int64_t{sweeps} - 1), newest, heat);
    mail_.of(tick % 2).send(b, levels_.stencils.read(b).exports, heat);
    return updates;
  }

  void prefetch(PieceId b) {
    system_.prefetch(b);
    heat_.prefetch(b);
  }

  PagedStream& levels_;
  Scheduler& scheduler_;
  io::Grant grant_;
  HeatSystem system_;
  io::PagedField<WideFloat>& heat_;
  StepMailboxes<WideFloat> mail_;
  std::vector<PieceId> by_first_;
  std::vector<PieceId> by_last_;
};

void warn_of(const HeatErrors& errors, const SweptHeat& heat, const SolveOptions& options,
             const Workspace& work) {
  const double unsettled =
      static_cast<double>(errors.unsettled) / static_cast<double>(errors.vertices);
  if (!heat.converged) {
    const bool at_rounding = heat.residual < kLeastResidual;
    work.warn(
        fmt::format("the heat did not converge in {} sweeps: its residual is {:.3g}, for a "
                    "tolerance of {:g}; {}",
                    heat.sweeps, heat.residual, options.heat_tolerance,
                    at_rounding ? "rounding allows little less, so raise --heat-tolerance"
                                : "raise --heat-sweeps"));
  } else if (unsettled > kMostUnsettled) {
    const bool ended_early = heat.sweeps < options.heat_sweeps;
    work.warn(fmt::format(
        "the heat has not settled at {:.0f}% of the vertices after {} sweeps, so the distances may "
        "be well off; {}",
        100 * unsettled, heat.sweeps,
        ended_early ? "lower --heat-tolerance, or set it to 0" : "raise --heat-sweeps"));
  }
  if (errors.not_positive > 0) {
    work.warn(
        fmt::format("the heat is negative or zero at {} vertices, so the distances there and "
                    "beyond are wrong; preprocess without --no-delaunay, or use the default preset",
                    errors.not_positive));
  }
}

}  // namespace

SweptHeat gauss_seidel_heat(PagedStream& levels, const SolveOptions& options) {
  Workspace& work = levels.scheduler.work();
  uint64_t vertices = 0;
  for (PieceId b = 0; b < levels.blocks.count(); ++b) vertices += levels.blocks[b].owned;
  work.begin_stage("heat", vertices * options.heat_sweeps);

  SweptHeat heat{levels.field<WideFloat>([](const BlockInfo& block) { return block.slots(); })};
  GaussSeidel solver(levels, options.smoothing, *heat.u);
  const bool has_tolerance = options.heat_tolerance > 0;
  HeatErrors errors;
  do {
    const unsigned left = options.heat_sweeps - heat.sweeps;
    const unsigned sweeps = has_tolerance ? std::min(left, options.heat_check_interval) : left;
    solver.sweep(sweeps);
    heat.sweeps += sweeps;
    errors = solver.errors(heat.sweeps);
    heat.residual = errors.residual();
    heat.converged = !has_tolerance || heat.residual <= options.heat_tolerance;
  } while (!heat.converged && heat.sweeps < options.heat_sweeps);
  if (vertices > 0) warn_of(errors, heat, options, work);
  return heat;
}

}  // namespace isofront
