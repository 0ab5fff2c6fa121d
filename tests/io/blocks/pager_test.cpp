// The pager under threads of the test's own, which the thread sanitizer can follow.
#include "io/blocks/pager.h"

#include <gmock/gmock.h>

#include <cerrno>
#include <numeric>
#include <random>
#include <thread>

#include "io/blocks/paged_field.h"
#include "isofront/error.h"
#include "tests/support/many_threads.h"

namespace isofront::io {
namespace {

void on_many_threads(const std::function<void(unsigned)>& work) {
  std::vector<std::jthread> threads;
  for (unsigned t = 0; t < test::kManyThreads; ++t) threads.emplace_back(work, t);
}

/// Pages that hold their own number, and count how often they are loaded.
class NumberedPages final : public Pages {
 public:
  static constexpr size_t kBytes = 4 * kKiB;
  using Pages::discard;
  using Pages::Pages;

  [[nodiscard]] size_t footprint(size_t /*page*/) const override { return kBytes; }
  size_t number_in(size_t page) {
    return std::to_integer<size_t>(pin(page, false).data().bytes()[0]);
  }

  std::atomic<uint64_t> loads{0};

 private:
  LoadedBlock load(size_t page) override {
    ++loads;
    Buffer buffer(kBytes);
    std::ranges::fill(buffer.bytes(), static_cast<std::byte>(page));
    return LoadedBlock(std::move(buffer));
  }
};

class PagerTest : public testing::Test {
 protected:
  Budget budget{64 * kMiB};
  Scratch scratch{budget, testing::TempDir()};
  Pager pager{budget};
};

TEST_F(PagerTest, LoadsAPageOnceHoweverManyThreadsWantIt) {
  NumberedPages pages(pager, 100);
  pager.set_capacity(kMiB);
  on_many_threads([&](unsigned) {
    for (size_t page = 0; page < 100; ++page) EXPECT_EQ(pages.number_in(page), page);
  });
  EXPECT_EQ(pages.loads, 100);
}

TEST_F(PagerTest, EvictsToItsCapacityButNeverAPinnedPage) {
  NumberedPages pages(pager, 100);
  pager.set_capacity(4 * NumberedPages::kBytes);
  const Pin held = pages.pin(7, false);
  for (int round = 0; round < 2; ++round) {
    for (size_t page = 0; page < 100; ++page) EXPECT_EQ(pages.number_in(page), page);
  }
  EXPECT_EQ(pages.loads, 1 + 2 * 99);
  EXPECT_EQ(held.data().bytes().back(), std::byte{7});
}

TEST_F(PagerTest, ReadersMayRaceWithEvictionRetiringAndDiscarding) {
  NumberedPages pages(pager, 16);
  pager.set_capacity(6 * NumberedPages::kBytes);
  on_many_threads([&](unsigned thread) {
    std::minstd_rand random(thread + 1);
    for (int i = 0; i < 3000; ++i) {
      const size_t page = random() % 16;
      ASSERT_EQ(pages.number_in(page), page);
      if (i % 5 == 0) pages.retire(random() % 16);
      if (i % 7 == 0) pages.discard(random() % 16);
    }
  });
}

TEST_F(PagerTest, LosesNoWriteWhileOtherThreadsEvictThePage) {
  constexpr size_t kPages = 24;
  constexpr uint32_t kRounds = 40;
  PagedField<uint32_t> field(pager, scratch, kPages, [](size_t) { return 1024; });
  pager.set_capacity(16 * kKiB);
  on_many_threads([&](unsigned thread) {
    for (size_t i = 0; i < kRounds * kPages; ++i) ++field.write((i + thread) % kPages)[thread];
  });
  for (size_t page = 0; page < kPages; ++page) {
    const auto counts = field.read(page);
    for (unsigned t = 0; t < test::kManyThreads; ++t) EXPECT_EQ(counts[t], kRounds);
  }
}

TEST_F(PagerTest, AFailedSaveFailsEveryLaterLoad) {
  PagedField<uint32_t> field(pager, scratch, 64, [](size_t) { return 1024; });
  pager.set_capacity(16 * kKiB);
  inject_fault(5, ENOSPC);
  on_many_threads([&](unsigned thread) {
    const auto write_for_ever = [&] {
      for (size_t i = 0;; ++i) ++field.write(i % 64)[thread];
    };
    EXPECT_THROW(write_for_ever(), FileError);
  });
}

}  // namespace
}  // namespace isofront::io
