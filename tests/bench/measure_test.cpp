#include "bench/measure.h"

#include <gtest/gtest.h>

#include "io/memory/budget.h"

namespace isofront::bench {
namespace {

TEST(Measure, ThePeakIsTheChildsAndNotItsParents) {
  const CommandLine fill_buffer{"dd", "if=/dev/zero", "of=/dev/null", "bs=600M", "count=1"};
  EXPECT_GE(measure(fill_buffer).peak_bytes, 600 * io::kMiB);

  const std::vector<char> ballast(200 * io::kMiB, 1);
  EXPECT_LT(measure({"sleep", "0.1"}).peak_bytes, ballast.size() / 2);
  EXPECT_EQ(ballast.back(), 1);
}

TEST(Measure, AFailureIsTheLastLineOrTheSignal) {
  EXPECT_EQ(measure({"sh", "-c", "echo first >&2; echo last >&2; exit 3"}).failure, "last");
  EXPECT_EQ(measure({"sh", "-c", "exit 3"}).failure, "exit status 3");
  EXPECT_EQ(measure({"sh", "-c", "kill -9 $$"}).failure, "ended by a signal: Killed");
}

TEST(Samples, ThinningAndStagesKeepALonePeak) {
  std::vector<MemorySample> samples(1000);
  for (size_t i = 0; i < samples.size(); ++i) samples[i] = {static_cast<double>(i), 1, 1};
  samples[437].mapped = 50;

  const auto thinned = thin(samples, 10);
  EXPECT_LE(thinned.size(), 11);
  EXPECT_EQ(peak_between(thinned, 0, 999).mapped, 50);
  EXPECT_EQ(peak_between(samples, 400, 500).mapped, 50);
  EXPECT_EQ(peak_between(samples, 438, 500).mapped, 1);
  EXPECT_EQ(peak_between(samples, 100, 436).mapped, 1);
}

}  // namespace
}  // namespace isofront::bench
