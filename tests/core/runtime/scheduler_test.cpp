// The scheduler's promises, on a grid of pieces that hold one number each.
#include "core/runtime/scheduler.h"

#include <gmock/gmock.h>

#include <atomic>
#include <latch>
#include <numeric>
#include <thread>

#include "core/runtime/front_runner.h"
#include "tests/support/many_threads.h"

namespace isofront {
namespace {

constexpr PieceId kPieceSide = 12;

PieceGraph grid_of_pieces(PieceId side) {
  PieceGraph graph;
  for (PieceId p = 0; p < side * side; ++p) {
    std::vector<Interface> interfaces;
    if (p >= side) interfaces.push_back({p - side});
    if (p % side > 0) interfaces.push_back({p - 1});
    if (p % side + 1 < side) interfaces.push_back({p + 1});
    if (p + side < side * side) interfaces.push_back({p + side});
    graph.add(interfaces);
  }
  return graph;
}

/// Counts steps from piece 0. Nothing here is atomic: a visit reads what its neighbours wrote.
class StepCount final : public FrontStage {
 public:
  StepCount(const PieceGraph& graph, bool commutes)
      : steps(graph.size(), kIdle), history(graph.size()), graph_(graph), commutes_(commutes) {}

  Wakes visit(PieceId piece, double horizon) override {
    if (piece == failing) throw Error("a visit failed");
    double least = piece == 0 ? 0 : kIdle;
    for (const Interface& near : graph_.interfaces(piece)) {
      least = std::min(least, steps[near.neighbour] + 1);
      history[piece] = history[piece] * 31 + history[near.neighbour] + std::lround(horizon);
    }
    std::this_thread::yield();
    Wakes wakes;
    if (least >= steps[piece]) return wakes;
    steps[piece] = least;
    for (const Interface& near : graph_.interfaces(piece)) wakes.add(near.neighbour, least + 1);
    return wakes;
  }
  [[nodiscard]] double stride(PieceId /*piece*/) const override { return 3; }
  [[nodiscard]] size_t footprint(PieceId /*piece*/) const override { return 1000; }
  void prefetch(PieceId /*piece*/) override {}
  [[nodiscard]] bool visits_commute() const override { return commutes_; }

  void expect_manhattan_distances() const {
    for (PieceId p = 0; p < steps.size(); ++p) ASSERT_EQ(steps[p], p % kPieceSide + p / kPieceSide);
  }

  std::vector<double> steps;
  std::vector<uint64_t> history;  // Depends on the order of all visits that led here.
  std::optional<PieceId> failing;

 private:
  const PieceGraph& graph_;
  bool commutes_;
};

Wakes from_first_piece() {
  Wakes seeds;
  seeds.add(0, 0);
  return seeds;
}

/// These use threads of their own, which the thread sanitizer can follow.
class FrontRunnerTest : public testing::Test {
 protected:
  /// Returns how many workers threw.
  unsigned run(StepCount& stage, size_t working_set_bytes, unsigned workers) {
    FrontRunner runner(graph, stage, from_first_piece(), working_set_bytes, work);
    std::atomic<unsigned> failures{0};
    std::vector<std::jthread> threads;
    for (unsigned worker = 0; worker < workers; ++worker) {
      threads.emplace_back([&, worker] {
        try {
          runner.work(worker);
        } catch (const Error&) {
          ++failures;
        }
      });
    }
    threads.clear();
    return failures;
  }

  const PieceGraph graph = grid_of_pieces(kPieceSide);
  Workspace work{{}, testing::TempDir()};
};

TEST_F(FrontRunnerTest, VisitsInOneOrderOnAnyNumberOfThreads) {
  for (const size_t working_set : {size_t{8000}, io::kMiB}) {
    StepCount alone(graph, false);
    run(alone, working_set, 1);
    alone.expect_manhattan_distances();
    for (const unsigned workers : {2U, test::kManyThreads, test::kManyThreads}) {
      StepCount together(graph, false);
      run(together, working_set, workers);
      EXPECT_EQ(together.history, alone.history);
    }
  }
}

TEST_F(FrontRunnerTest, FinishesVisitsThatCommute) {
  StepCount stage(graph, true);
  run(stage, 8000, test::kManyThreads);
  stage.expect_manhattan_distances();
}

TEST_F(FrontRunnerTest, AFailedVisitEndsEveryWorker) {
  StepCount stage(graph, false);
  stage.failing = 77;
  EXPECT_EQ(run(stage, io::kMiB, test::kManyThreads), 1);
}

TEST(FrontQueue, AdmitsNoMorePiecesThanThePagerHasFramesFor) {
  const PieceGraph graph = grid_of_pieces(100);
  const StepCount stage(graph, false);
  FrontQueue queue(graph, stage, io::kGiB);
  Wakes everywhere;
  for (PieceId p = 0; p < graph.size(); ++p) everywhere.add(p, 0);
  queue.wake(everywhere);

  size_t visits = 0;
  for (auto batch = queue.next_batch(); !batch.empty(); batch = queue.next_batch()) {
    size_t members = 0;
    for (PieceId p = 0; p < graph.size(); ++p) members += queue.is_member(p) ? 1 : 0;
    ASSERT_LE(members, FrontQueue::kMostMembers);
    for (const FrontQueue::Visit& visit : batch) queue.finish(visit.piece);
    visits += batch.size();
  }
  EXPECT_EQ(visits, graph.size());
}

/// Adds up the neighbours' values of the step before.
class NeighbourSums final : public SweepStage {
 public:
  explicit NeighbourSums(const PieceGraph& graph) : graph_(graph) {
    values.fill(std::vector<uint64_t>(graph.size(), 1));
  }
  void step(PieceId piece, unsigned step) override {
    uint64_t sum = piece;
    for (const Interface& near : graph_.interfaces(piece)) sum += values[step % 2][near.neighbour];
    values[(step + 1) % 2][piece] = sum;
  }
  void prefetch(PieceId /*piece*/) override {}

  std::array<std::vector<uint64_t>, 2> values;

 private:
  const PieceGraph& graph_;
};

class SchedulerTest : public testing::Test {
 protected:
  test::ManyThreads many;
  const PieceGraph graph = grid_of_pieces(kPieceSide);
  Workspace work{{.threads = test::kManyThreads}, testing::TempDir()};
  Scheduler scheduler{graph, io::kKiB, work};
};

TEST_F(SchedulerTest, RunsEightThreadsAtOnceOnAnyMachine) {
  ASSERT_EQ(work.threads(), test::kManyThreads);
  std::latch all_here(test::kManyThreads);
  work.parallel_for(test::kManyThreads, io::kMiB, 1, [&](size_t) { all_here.arrive_and_wait(); });
}

TEST_F(SchedulerTest, AJobThatThrowsDoesNotCutShortTheOneBesideIt) {
  constexpr size_t kSteps = 1000;
  std::latch thrown(1);
  std::atomic<size_t> steps = 0;
  const auto fail = [&] {
    thrown.count_down();
    throw Error("the first job");
  };
  const auto count = [&] {
    thrown.wait();
    for (size_t i = 0; i < kSteps; ++i) work.parallel_for(2, 0, 0, [&](size_t) { ++steps; });
  };
  EXPECT_THROW(work.side_by_side(fail, count), Error);
  EXPECT_EQ(steps, 2 * kSteps);
}

TEST_F(SchedulerTest, AdvancesAFrontToItsEnd) {
  StepCount stage(graph, false);
  scheduler.advance(stage, from_first_piece());
  stage.expect_manhattan_distances();
}

TEST_F(SchedulerTest, ASweepEqualsItsStepsOneAfterAnother) {
  constexpr unsigned kSteps = 6;
  NeighbourSums plain(graph);
  for (unsigned step = 0; step < kSteps; ++step) {
    for (PieceId p = 0; p < graph.size(); ++p) plain.step(p, step);
  }
  NeighbourSums swept(graph);
  scheduler.sweep(swept, kSteps);
  EXPECT_EQ(swept.values, plain.values);
}

TEST_F(SchedulerTest, SecondStepsRunInOrder) {
  std::vector<size_t> order;
  scheduler.in_order(500, [&](size_t i) { return [&order, i] { order.push_back(i); }; });
  std::vector<size_t> rising(500);
  std::iota(rising.begin(), rising.end(), 0);
  EXPECT_EQ(order, rising);
}

TEST(Containers, AQuotaLimitsTheDefaultThreadsButNotThoseAskedFor) {
  const test::ManyThreads many;
  EXPECT_EQ(thread_count({}, {.cores = 0.5}), 1);
  EXPECT_EQ(thread_count({}, {.cores = 1.5}), std::min(2, thread_count({}, {})));
  EXPECT_EQ(thread_count({.threads = 4}, {.cores = 1}), 4);
}

TEST(Containers, ACapAboveTheMemoryLimitGetsAWarning) {
  std::vector<std::string> warnings;
  const Resources resources{.on_warning = [&](auto text) { warnings.emplace_back(text); }};
  for (const uint64_t limit : {512 * io::kMiB, io::kGiB}) {
    warn_of_memory_limit(resources, {.memory = limit});
  }
  EXPECT_THAT(warnings, testing::ElementsAre(testing::HasSubstr("--memory 512M")));
}

}  // namespace
}  // namespace isofront
