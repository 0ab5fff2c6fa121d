#include "core/wavefront/half_edges.h"

#include <gmock/gmock.h>

#include "tests/support/stored.h"

namespace isofront::test {
namespace {

TEST(HalfEdges, RefuseLengthsThatMakeNoTriangle) {
  Stored stored(grid(4, 4), {});
  const PatchFile& patches = stored.cache.store->patches();
  io::Pager pager(stored.work.budget());
  auto meshes = patches.meshes(pager);
  const auto intact = meshes.read(0);
  EXPECT_NO_THROW((void)HalfEdges::build(patches, 0, intact));

  for (const float factor : {1e-19F, 1e19F}) {
    std::vector<float> lengths(intact.mesh.length.begin(), intact.mesh.length.end());
    *std::ranges::min_element(lengths) *= factor;
    PatchMesh forged{intact.mesh, intact.exports};
    forged.mesh.length = lengths;
    EXPECT_THAT([&] { (void)HalfEdges::build(patches, 0, forged); },
                testing::ThrowsMessage<Error>(testing::HasSubstr("make no triangle")));
  }
}

}  // namespace
}  // namespace isofront::test
