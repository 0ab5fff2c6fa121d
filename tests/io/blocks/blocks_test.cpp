#include <gmock/gmock.h>

#include <numeric>

#include "io/blocks/block_file.h"
#include "io/blocks/paged_field.h"
#include "tests/support/files.h"

namespace isofront::io {
namespace {

TEST(BlockFile, GivesBackEveryKindOfArrayPackedOrNot) {
  std::vector<uint32_t> small(30'000);
  std::iota(small.rbegin(), small.rend(), 0);
  const std::vector<uint32_t> large = {1, 65'536, 7};
  const std::vector<double> numbers(5000, -1.5);
  BlockBuilder builder;
  builder.add_indices(small).add_indices(large).add(numbers).add(std::vector<float>{});
  BlockWriter writer(File::scratch(testing::TempDir()));
  writer.append({builder, false});
  writer.append({builder, true});
  const BlockFile file(std::move(writer).finish());

  EXPECT_LT(file.file_bytes(), file.footprint(0) * 5 / 4);
  for (const size_t block : {0, 1}) {
    const LoadedBlock loaded = file.load(block, [](auto /*bytes*/) {});
    BlockReader reader(loaded.bytes());
    const Indices narrow = reader.next_indices();
    ASSERT_FALSE(narrow.is_wide());
    EXPECT_TRUE(std::equal(small.begin(), small.end(), narrow.narrow()));
    EXPECT_EQ(reader.next_indices()[1], 65'536);
    EXPECT_TRUE(std::ranges::equal(reader.next<double>(), numbers));
    EXPECT_TRUE(reader.next<float>().empty());
    EXPECT_THROW(reader.next<float>(), Malformed);
  }
}

TEST(PagedField, KeepsValuesThroughEvictionAndStartsAgainAfterRelease) {
  Budget budget(kMiB);
  const Scratch scratch{budget, testing::TempDir()};
  Pager pager(budget);
  pager.set_capacity(64 * kKiB);
  PagedField<uint32_t> field(pager, scratch, 100, [](size_t page) { return 4000 + page; });
  const uint64_t written = traffic().written;
  for (uint32_t page = 0; page < 100; ++page) field.write(page).back() = page + 1;
  EXPECT_GT(traffic().written - written, 90 * 16'000);
  for (uint32_t page = 0; page < 100; ++page) EXPECT_EQ(field.read(page).back(), page + 1);

  field.release(50);
  EXPECT_FALSE(field.exists(50));
  EXPECT_EQ(field.read(50).back(), 0);
  EXPECT_EQ(field.read(49).back(), 50);
  EXPECT_EQ(field.read(51).back(), 52);
}

}  // namespace
}  // namespace isofront::io
