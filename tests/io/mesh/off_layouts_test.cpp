// OFF ignores line ends, except that a face's colour runs to the end of its line.
#include <gmock/gmock.h>

#include "tests/support/ingested.h"

namespace isofront::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

TEST(OffLayouts, AllGiveTheSameSquare) {
  const std::string points = "3 0 1\n3 1 1\n3 1 2\n3 0 2\n";  // Each also looks like a face.
  const std::string faces = "3 0 1 2\n3 0 2 3\n";
  const std::vector<std::string> layouts{
      "OFF\n4\n2\n0\n" + points + faces,
      "OFF 4 # vertices\n\n2 5\n" + points + faces,
      "OFF\n4 2\n" + points + faces,
      "OFF\n4 2\n5\n" + points + faces,
      "OFF\n4 2 0 by hand\n" + points + faces,
      "OFF\n4 2 0\n3 0 1 3 1 1\n3 1 2 3 0 2\n" + faces,
      "OFF\n4 2 0\n3 0 1\n3 1 1 3 1 2 3 0 2\n" + faces,
      "OFF 4 2 0 3 0 1 3 1 1 3 1 2 3 0 2 " + faces,
      "OFF\n4 2 0\n3 0\n1 3 1 1 3\n1\n2 3 0 2\n" + faces,
      "OFF\n4 2 0\n" + points + "3 0 1\n2 255 0 0\n3\n0\n2\n3\n",
      "NOFF\n4 2 0\n3 0 1\n0 0 1\n3 1 1\n0 0 1\n3 1 2\n0 0 1\n3 0 2\n0 0 1\n" + faces,
      // Colours that the keyword does not announce, and fewer than it does.
      "OFF\n4 2 0\n3 0 1 2 0 0\n3 1 1 2 0 0\n3 1 2 2 0 0\n3 0 2 2 0 0\n" + faces,
      "COFF\n4 2 0\n3 0 1 9 9 9\n3 1 1 9 9 9\n3 1 2 9 9 9\n3 0 2 9 9 9\n" + faces,
      "COFF\n4 2 0\n" + points + faces,
  };
  for (const std::string& text : layouts) {
    SCOPED_TRACE(text);
    const Ingested mesh = ingest(text);
    EXPECT_THAT(mesh.points,
                ElementsAre(Point{3, 0, 1}, Point{3, 1, 1}, Point{3, 1, 2}, Point{3, 0, 2}));
    EXPECT_THAT(mesh.triangles, ElementsAre(Corners{0, 1, 2}, Corners{0, 2, 3}));
    EXPECT_THAT(mesh.warnings, ElementsAre());
  }
}

TEST(OffLayouts, ALostNumberIsRefusedAndNotTakenFromTheNextLine) {
  const std::string points = "OFF\n4 2 0\n0 0 0\n1 0 0\n1 1 0\n";
  EXPECT_THAT(refusal_of(points + "0 1 0\n3 0 1\n3 0 2 3\n"), HasSubstr("after 1 of the 2"));
  EXPECT_THAT(refusal_of(points + "0 1\n3 0 1 2\n3 0 2 3\n"), HasSubstr("line 6: a vertex needs"));
  EXPECT_THAT(refusal_of("OFF\n4\n2\n0\n0 0 0 1 0 0\n1 1 0 0 1 0\n3 0 1 2\n3 0 2 x\n"),
              HasSubstr("line 8"));
}

}  // namespace
}  // namespace isofront::test
