// What real writers do to each format, and what must be refused.
#include <gmock/gmock.h>

#include <cstdlib>
#include <sstream>

#include "io/mesh/mesh_sink.h"
#include "io/text/scanner.h"
#include "tests/support/files.h"
#include "tests/support/ingested.h"

namespace isofront::test {
namespace {

using namespace std::string_literals;
using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::StartsWith;

const std::string kObjPoints = "v 0 0 0\nv 3 0 0\nv 0 4 0\n";
const std::string kPoints = "0 0 0\n3 0 0\n0 4 0\n";
const std::string kPlyStart =
    "ply\nformat ascii 1.0\nelement vertex 3\nproperty float x\nproperty float y\nproperty float "
    "z\n";
const std::string kPlyHeader =
    kPlyStart + "element face 1\nproperty list uchar int vertex_indices\nend_header\n";

std::string repeated(std::string_view text, size_t times) {
  std::string result;
  while (times-- > 0) result += text;
  return result;
}

TEST(MeshQuirks, AllGiveTheSameTriangle) {
  const std::string long_blank(300'000, ' ');
  const std::vector<std::string> texts{
      kObjPoints + "f -3/-1/-1 2//7 3//",
      "f 1 2 3\n" + kObjPoints,
      "V +0 .0 0. 1\nv 30e-1 0 0 1 1 1\nv 0 0.4D+01 0#c\nvn 1.#QNAN 0 0\nl 1 2\nfo 1 2 3 # c\n"s,
      "# C:\\models\\\nv 0 \\\r\n0\\ \n0\nv 3 0 0\nv 0 4 0\nf 1 \\\n 2 3\n"s,
      "#"s + std::string(400'000, 'x') + " v 1 1 1\n" + kObjPoints + "f 1 2 3",
      kObjPoints + "f 1" + long_blank + "2" + repeated(" \\\n", 100'000) + "3\n",
      kObjPoints + "g " + repeated("f ", 200'000) + "\nf 1 2 3\n\0"s,
      "OFF3 1 0\n" + kPoints + "3 0 1 2 255 0 0\n0 1\n",
      "# no keyword\n3 1 3\n" + kPoints + "3 0 1 2\n",
      "4nOFF\n3\n3 1 0\n0 0 0 1\n6 0 0 2\n0 2 0 .5\n3 0 1 2\n"s,
      kPlyHeader + kPoints + "3\n0 1\n2.0\n",
      kPlyHeader + kPoints + "3 0" + long_blank + "1 2\n",
      kPlyStart + "Made by hand\nproperty float nx\nelement none 0\nelement face 1\n" +
          "property list int64 double vertex_index\nend_header\n" +
          "0 0 0 nan\n3 0 0 -1.#IND00\n0 4 0 -nan(ind)\n3 0 1 2\n",
      "SOLID\nFACET NORMAL nan 0 0 OUTER LOOP VERTEX 0 0 0 VERTEX 3 0 0 VERTEX 0 4 0 ENDLOOP "
      "ENDFACET ENDSOLID\n"s,
      "solid_a\nfacet\nouter loop\nvertex 0 0 0\nvertex 3 0 0\nvertex 0 4 0\nend loop\n"
      "end facet\nend solid a\nsolid b\nendsolid_b\n"s,
  };
  for (const std::string& text : texts) {
    SCOPED_TRACE(text.substr(0, 200));
    const Ingested mesh = ingest(text);
    EXPECT_THAT(mesh.points, ElementsAre(Point{0, 0, 0}, Point{3, 0, 0}, Point{0, 4, 0}));
    EXPECT_THAT(mesh.triangles, ElementsAre(Corners{0, 1, 2}));
    EXPECT_THAT(mesh.warnings, ElementsAre());
  }
}

TEST(MeshQuirks, WholeNumbersOfEveryLengthAreRoundedCorrectly) {
  for (std::string digits = "9"; digits.size() < 25;
       digits += static_cast<char>('0' + digits.size() % 10)) {
    EXPECT_EQ(ingest("v " + digits + " 0 0\nf 1 1 1").points[0][0], std::stod(digits));
  }
}

TEST(MeshQuirks, StripsAlternateRestartAndHaveNoLengthLimit) {
  const std::string header = kPlyStart +
                             "element tristrips 1\nproperty list int int vertex_indices\n" +
                             "end_header\n" + kPoints;
  EXPECT_THAT(ingest(header + "10 0 1 2 0 -1 2 2 1 0 0\n").triangles,
              ElementsAre(Corners{0, 1, 2}, Corners{2, 1, 0}, Corners{1, 2, 0}));
  EXPECT_EQ(ingest(header + "600000" + repeated(" 0 1 2", 200'000)).triangles.size(), 599'998);
}

TEST(MeshQuirks, BinaryPlyMayBeginWithALineFeed) {
  for (const char* end : {"\n", "\r", "\r\n"}) {
    std::string ply;
    for (const char* line :
         {"ply", "format binary_big_endian 1.0", "element vertex 1", "property uchar x",
          "property char y", "property short z", "element face 1",
          "property list uchar uchar vertex_indices", "end_header"}) {
      ply += line + std::string(end);
    }
    EXPECT_THAT(ingest(ply + "\n\xFF\xFF\xFE\3\0\0\0"s).points, ElementsAre(Point{10, -1, -2}));
  }
}

TEST(MeshQuirks, WhatIsDroppedGetsAWarning) {
  EXPECT_THAT(ingest(kObjPoints + "f 1 2\nf 1 2 3\nsurf 0 1 0 1 1 2\nbogus\n").warnings,
              ElementsAre(AllOf(HasSubstr("line 6: ignored statements"), HasSubstr("2 in all")),
                          HasSubstr("line 4: ignored faces")));
  EXPECT_THAT(ingest(kPlyHeader + kPoints + "3 0 1 2 255\n").warnings,
              ElementsAre(HasSubstr("line 13: ignored values")));
}

struct Refusal {
  std::string bytes;
  const char* place;
  const char* cause;
};

TEST(MeshRefusals, NameThePlaceAndTheCause) {
  const std::string facet = "solid\nfacet normal 0 0 1\nouter loop\nvertex 0 0 0\nvertex 1 0 0\n";
  const std::string huge_ply =
      "ply\nformat binary_little_endian 1.0\nelement vertex 4000000000\nproperty float x\n"
      "property float y\nproperty float z\nend_header\n";
  for (const Refusal& refusal : std::vector<Refusal>{
           {"", ":", "empty"},
           {kObjPoints, ":", "3 vertices and no faces"},
           {"Dear reader,\nhello\n", ":", "not PLY, OBJ, OFF, STL"},
           {"0.5 1 2\n0.5 2 3\n", ", line 1:", "point cloud"},
           {"PK\3\4....", ":", "zip archive"},
           {kObjPoints + "f 1 2 4\nf 1 2 3\n", ", line 4:", "index 4 is out of range"},
           {kObjPoints + "f 1 2 4294967297\n", ", line 4:", "out of range"},
           {kObjPoints + "f 1 2 -4\n", ", line 4:", "index -4 is out of range"},
           {kObjPoints + "f 0 1 2\n", ", line 4:", "0-based"},
           {kObjPoints + "f 1 2 2.5\n", ", line 4:", "2.5 is not a vertex index"},
           {kObjPoints + "f 1 2 3\nf 1 2", ", line 5:", "cut short"},
           {kObjPoints + "f 1 2 3 \\", ", line 4:", "cut short"},
           {kObjPoints + "f 1 2 3\nv 1 2", ", line 5:", "needs 3 coordinates"},
           {kObjPoints + "v 1 nan 2\n", ", line 4:", "NaN or infinite"},
           {kObjPoints + "v 1 1e999 2\n", ", line 4:", "NaN or infinite"},
           {kObjPoints + "v 1,5 2,5 0\n", ", line 4:", "decimal comma"},
           {kObjPoints + "v 1-2 3 4\n", ", line 4:", "\"1-2\" is not a number"},
           {kObjPoints + "v1 2 3\nf 1 2 3\n", ", line 4:", "not an OBJ statement"},
           {kObjPoints + "\xEF\xBB\xBFv 1 2 3\nf 1 2 3\n", ", line 4:", "not an OBJ statement"},
           {kObjPoints + "v " + std::string(io::kMostWordBytes + 9, '1'), ", line 4:", "limit"},
           {kObjPoints + "f" + repeated(" 1", io::kMostCorners + 1), ", line 4:", "limit"},
           {kObjPoints + "f" + repeated(" 1", 2 * io::kMostRowNumbers), ", line 4:", "limit"},
           {kPlyHeader + kPoints + "3 1 2 3\n", ", line 13:", "1-based"},
           {kPlyHeader + kPoints + "3 0 2 3\n", ", line 13:", "numbered from 0; correct it"},
           {kPlyHeader + kPoints + "3 0 1 -1\n", ", line 13:", "out of range"},
           {kPlyHeader + kPoints + "3 0 1 2\n3 0 1 2\n", ", line 14:", "more elements"},
           {kPlyHeader + "0 0\n3 0 0\n0 4 0\n3 0 1 2\n", ", line 11:", "fewer values"},
           {kPlyHeader + kPoints + "3 0 1", ", line 13:", "ends after 0 of the 1"},
           {kPlyHeader + kPoints + "4000000000 0 1 2", ", line 13:", "limit"},
           {kPlyStart + "property half w\n", ", line 7:", "not a PLY type"},
           {kPlyStart + repeated("property char w\n", 5000), ", line 4099:", "limit"},
           {kPlyStart + kPoints, ", line 7:", "end_header"},
           {huge_ply + "0123456789ab", ", line 7:", "more than the 12 bytes"},
           {"OFF\n3 1 0\n" + kPoints + "3 1 2 3\n", ", line 6:", "1-based"},
           {"OFF\n3 1 0\n" + kPoints + "4 0 1 2\n", ", line 6:", "claims 4 corners"},
           {"OFF\n3 1 0\n" + kPoints + "3 0 1 2\n3 0 1 2\n", ", line 7:", "more than"},
           {"OFF\n3000000000 1 0\n" + kPoints, ", line 2:", "header claims"},
           {facet + "endloop\n", ", line 6:", "needs 3 vertices"},
           {facet + "vertex 0 1 0\nendloop\nendfacet\n", ", line 8:", "cut short"},
           {std::string(80, '\0') + "\xFF\xFF\xFF\x7F", ", byte 80:", "2147483647 triangles"},
       }) {
    EXPECT_THAT(refusal_of(refusal.bytes),
                AllOf(StartsWith("mesh"s + refusal.place), HasSubstr(refusal.cause)))
        << refusal.bytes.substr(0, 300);
  }
}

TEST(MeshRefusals, NameTheFirstFaultOnAnyThreadsWhereverChunksAreCut) {
  for (size_t shift = 0; shift < 9; ++shift) {  // Every byte of a line meets a chunk's end.
    const std::string lines = repeated("v 0 0 0\r\n", 50'000);
    std::string text(shift, ' ');
    text.append(lines).append("v 0 inf 0\r\n").append(lines).append("v x\r\n");
    for (const unsigned threads : {1, 2}) {
      EXPECT_THAT(refusal_of(text, {.threads = threads}),
                  StartsWith("mesh, line 50001: the vertex"));
    }
  }
}

TEST(PublicFiles, HaveTheirCountsAndArea) {
  const char* data = std::getenv("ISOFRONT_DATA");
  if (data == nullptr) GTEST_SKIP() << "ISOFRONT_DATA is not set";
  const std::filesystem::path folder = std::filesystem::path(data) / "formats";
  std::istringstream table(read_file(folder / "expected.tsv"));
  std::string line;
  std::getline(table, line);
  size_t files = 0;
  for (; std::getline(table, line); ++files) {
    std::istringstream cells(line);
    std::array<std::string, 7> row;
    for (std::string& cell : row) std::getline(cells, cell, '\t');
    const auto& [file, source, licence, quirk, vertices, triangles, area] = row;
    SCOPED_TRACE(file);
    for (const size_t window : {IngestOptions().working_set_bytes, kTinyWorkingSet}) {
      const Ingested mesh = ingest_file(folder / file, {.working_set_bytes = window});
      EXPECT_EQ(mesh.points.size(), std::stoul(vertices));
      EXPECT_EQ(mesh.triangles.size(), std::stoul(triangles));
      if (file == "trimesh-angle_block.STL") {  // It has cracks of 7e-17.
        EXPECT_THAT(mesh.warnings, ElementsAre(testing::HasSubstr("closed cracks")));
      } else {
        EXPECT_THAT(mesh.warnings, ElementsAre());
      }
      if (area[0] == '-') continue;
      EXPECT_NEAR(mesh.area() / std::stod(area), 1, 1e-6);
    }
  }
  EXPECT_GT(files, 0);
}

}  // namespace
}  // namespace isofront::test
