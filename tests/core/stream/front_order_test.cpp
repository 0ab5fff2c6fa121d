#include "core/stream/front_order.h"

#include <gmock/gmock.h>

namespace isofront {
namespace {

using testing::AnyOf;
using testing::ElementsAre;

using Numbers = std::vector<uint32_t>;

TEST(FrontOrder, RunsAlongEachLevelAndBackAlongTheNext) {
  // A ladder whose rails are 2-0-3-1 and 5-7-4-6.
  const Numbers from = {2, 0, 3, 5, 7, 4, 2, 0, 3, 1};
  const Numbers to = {0, 3, 1, 7, 4, 6, 5, 7, 4, 6};
  EXPECT_THAT(front_order(Numbers{4, 4}, from, to),
              AnyOf(ElementsAre(2, 0, 3, 1, 6, 4, 7, 5), ElementsAre(1, 3, 0, 2, 5, 7, 4, 6)));
}

TEST(FrontOrder, KeepsEveryVertexInItsLevelWhateverTheEdges) {
  // A loop with a chord and a doubled edge, an empty level, and two vertices without an edge.
  const Numbers from = {0, 1, 2, 3, 0, 0};
  const Numbers to = {1, 2, 3, 0, 2, 1};
  const Numbers order = front_order(Numbers{4, 0, 2}, from, to);
  ASSERT_EQ(order.size(), 6);
  EXPECT_THAT(Numbers(order.begin(), order.begin() + 4), testing::UnorderedElementsAre(0, 1, 2, 3));
  EXPECT_THAT(Numbers(order.begin() + 4, order.end()), testing::UnorderedElementsAre(4, 5));
}

}  // namespace
}  // namespace isofront
