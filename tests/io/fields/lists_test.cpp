// Files of sources, of values per vertex, and of distances.
#include <gmock/gmock.h>

#include <limits>

#include "io/fields/read_distances.h"
#include "io/fields/source_list.h"
#include "io/fields/vertex_values.h"
#include "isofront/error.h"
#include "tests/support/files.h"

namespace isofront::io {
namespace {

using namespace std::string_literals;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::ThrowsMessage;

constexpr double kInfinity = std::numeric_limits<double>::infinity();

std::vector<uint64_t> sources_in(std::string_view bytes) {
  const test::TemporaryDirectory directory;
  test::write_file(directory / "list", bytes);
  return read_source_list(directory / "list");
}

/// Two at a time, so that reading resumes.
std::vector<double> distances_in(std::string_view bytes) {
  const test::TemporaryDirectory directory;
  test::write_file(directory / "distances", bytes);
  DistanceReader reader(directory / "distances");
  std::vector<double> all;
  std::array<double, 2> run{};
  while (const size_t count = reader.read(run))
    all.insert(all.end(), run.data(), run.data() + count);
  return all;
}

std::string npy(const std::string& type, const std::string& shape, const std::string& data,
                const std::string& fortran = "False") {
  const std::string header =
      "{'descr': '" + type + "', 'fortran_order': " + fortran + ", 'shape': " + shape + ", }\n";
  return "\x93NUMPY\1\0"s + static_cast<char>(header.size()) + '\0' + header + data;
}

TEST(SourceList, IsTheSameHoweverItIsSaved) {
  for (const std::string& text : {
           "0\n17\n3000\n"s,
           "0\r\n17\r\n\r\n3000"s,
           "0\r17\r3000\r"s,
           "0,17,3000,"s,
           "0; 17;\t3000\n;;\n"s,
           "  0 17\n3000 # the tip\n"s,
           "[0, 17, 3000]\n"s,
           "\"0\",\"17\",\"3000\"\n"s,
           "0000\n0017\n3000\n"s,
           "\xEF\xBB\xBF"
           "0\n17\n3000\n"s,
           "\xFF\xFE"
           "0\0,\0"
           "1\0"
           "7\0 \0"
           "3\0"
           "0\0"
           "0\0"
           "0\0"s,
           "3D scan 2, left ear\n\nvertex\n0\n17\n3000\n"s,
           "0.000000000000000000e+00\n1.700000000000000000e+01\n3.000000000000000000e+03\n"s,
           "0.000,17.000,3000.000\n"s,
           "# source vertex ids\n0 17 3000\n"s,
           "# nose, chin, ear\n0, 17, 3000\n"s,
           "[   0   17\n 3000]\n"s,
           "[\n  0,\n  17,\n  3000\n]\n"s,
           "[[0], [17], [3000]]\n"s,
           "[1]    0   17\n[3] 3000\n"s,
           ",vertex\n0,0\n1,17\n2,3000\n"s,
           "index,vertex\n5,0\n6,17\n7,3000\n"s,
           "vertex weight\n0 1\n17 1\n3000 1\n"s,
           "# node value\n0 1\n17 1\n3000 1\n"s,
           "Landmarks\nname;Vertex ID;x\n\"ear; left\";0;1,5\nnose;17;2\nchin;3000;0\n;;\n"s,
           "\"Point ID\",\"Points:0\",\"vtkOriginalPointIds\"\n0,1,0\n1,1,17\n2,1,3000\n"s,
           "#!ascii label\n3\n0 1 2 3 0\n17 1 2 3 0\n3000 1 2 3 0\n"s,
           "#label , from subject\n3\n0  -1.5 2 3 0.0\n17 1 2 3 0\n3000 1 2 3 0\n"s,
           npy("<u2", "(3,)", "\0\0\x11\0\xB8\x0B"s),
           npy(">i4", "(3, 1)", "\0\0\0\0\0\0\0\x11\0\0\x0B\xB8"s),
       }) {
    EXPECT_THAT(sources_in(text), ElementsAre(0, 17, 3000)) << text;
  }
}

TEST(SourceList, ATableOfOneRowIsReadByItsColumn) {
  for (const char* text : {",vertex\n0,1200\n", "# node value\n1200 1\n",
                           "\"Point ID\",\"Points_0\",\"Points_1\",\"Points_2\"\n1200,30,26,0\n"}) {
    EXPECT_THAT(sources_in(text), ElementsAre(1200)) << text;
  }
  EXPECT_THAT(sources_in("# vertex list\n100 1200\n"), ElementsAre(100, 1200));
}

TEST(SourceList, MayBeWrapped) {
  for (const char* text : {"9 8 7 6 5\n4 3 2 1 0\n", "9, 8,\n7, 6,\n5, 4,\n3, 2,\n1, 0\n"}) {
    EXPECT_THAT(sources_in(text), ElementsAre(9, 8, 7, 6, 5, 4, 3, 2, 1, 0)) << text;
  }
}

TEST(SourceList, MayBeOneVeryLongLine) {
  std::string text;
  for (int i = 0; i < 200'000; ++i) text += std::to_string(i) + ",";
  const std::vector<uint64_t> sources = sources_in(text);
  ASSERT_EQ(sources.size(), 200'000);
  EXPECT_EQ(sources.back(), 199'999);
}

TEST(SourceList, RefusesWhatIsWrongOrCouldMeanTwoThings) {
  for (const auto& refusal : std::vector<std::array<const char*, 2>>{
           {"vertex\n", "no line of vertex indices"},
           {"0\n-1\n", "line 2: \"-1\" is not a vertex index"},
           {"0\n1.5\n", "line 2: \"1.5\" is not a vertex index"},
           {"0\nnose\n", "line 2: \"nose\""},
           {"17x\n5\n", "line 1: \"17x\""},
           {"vertex\nn/a\n5\n", "line 2: \"n/a\""},
           {"5\n#REF!\n", "line 2: \"#REF!\""},
           {"１７\n5\n", "line 1"},
           {"nose,17\n5\n", "could be sources, or a title"},
           {"5,0\n17,0\n", "decimal comma"},
           {"5,0;17,0\n", "decimal comma"},
           {"1,700000000000000000e+01\n", "decimal comma"},
           {"17\n3,000\n", "line 2: \"3,000\" may have a decimal comma or a thousands"},
           {"17\n3 000\n", "thousands"},
           {"17\n3,456\n", "thousands"},
           {"17\n3.000\n", "thousands"},
           {",0\n0,5\n1,17\n", "numbers the rows"},
           {"1\t50\n2\t17\n", "numbers the rows"},
           {"first,second\n5,1\n17,2\n", "several columns"},
           {"vertex,node\n5,1\n", "several columns"},
           {"100 1\n1200 1\n", "several columns"},
           {"[[100, 1], [1200, 2]]", "several columns"},
           {"100 0 0 0 1\n1200 0 0 0 1\n", "several columns"},
           {"# vertex selection\n100 1\n", "several columns"},
           {"vertex weight\n100 1,5\n", "line 2"},
           {"3\n100 1200 2024\n", "counts the sources"},
           {"index,x,y,z\n0,10,20,0\n1,30,40,0\n", "only numbers the rows"},
           {"vertex,weight\n5,1\n17\n", "line 3: the row has 1 cells"},
           {"vertex,weight\n5,1\n#N/A,1\n", "line 3: \"#N/A\""},
           {"x,y,z\n10,20,0\n", "--source-point-file"},
           {"10 20 0\n30 40 0\n", "--source-point-file"},
           {"0.5 2 0\n", "--source-point-file"},
           {"0\n1\n0\n0\n", "--source-mask"},
           {"0.0\n1.0\n0.0\n", "--source-mask"},
           {"False\nTrue\n", "--source-mask"},
           {"[2] 100 1200\n", "R's [2]"},
           {"#!ascii label\n2\n5 0 0 0 0\n", "claims 2 vertices and has 1"},
           {"#!ascii label\n1\n-1 0 0 0 0\n", "of a volume"},
           {"\x04\x22\x4D\x18@", "lz4"},
       }) {
    EXPECT_THAT([&] { sources_in(refusal[0]); }, ThrowsMessage<Error>(HasSubstr(refusal[1])))
        << refusal[0];
  }
}

TEST(SourceList, RefusesAnArrayThatIsNotOfIndices) {
  for (const auto& refusal : std::vector<std::array<std::string, 2>>{
           {npy("|b1", "(2,)", "\0\1"s), "--source-mask"},
           {npy("|u1", "(3,)", "\0\1\0"s), "--source-mask"},
           {npy("|u1", "(2, 3)", "abcdef"), "--source-point-file"},
           {npy("|i1", "(1,)", "\xFF"), "entry 0 is -1"},
           {npy("<f4", "(1,)", "\0\0\x80\x4B"s), "not an exact vertex index"},
           {npy("<c8", "(1,)", "abcdefgh"), "real numbers"},
           {npy("<i8", "(0,)", ""), "no vertex indices"},
           {npy("<i4", "(2,)", "abcdef"), "cut short"},
       }) {
    EXPECT_THAT([&] { sources_in(refusal[0]); }, ThrowsMessage<Error>(HasSubstr(refusal[1])));
  }
}

std::vector<Point> points_in(std::string_view bytes) {
  Budget budget(ByteSource::kAmpleMemory);
  ByteSource source(bytes, "points", budget);
  return read_source_points(source, 7);
}

TEST(SourcePoints, AreTheSameHoweverTheyAreSaved) {
  for (const std::string& bytes : {
           "1 2 7\n# a comment\n4 5 7\n"s,
           "1, 2\r\n4, 5"s,
           "name,z,Y,X\nnose,7,2,1\nchin,7,5,4\n"s,
           "\"Point ID\",\"Points:0\",\"Points:1\",\"Points:2\"\n9,1,2,7\n8,4,5,7\n"s,
           "lat;lon\n2;1\n5;4\n"s,
           npy("|u1", "(2, 3)", "\1\2\7\4\5\7"),
           npy("|u1", "(2, 2)", "\1\4\2\5", "True"),
       }) {
    EXPECT_THAT(points_in(bytes), ElementsAre(Point{1, 2, 7}, Point{4, 5, 7})) << bytes;
  }
}

TEST(SourcePoints, RefuseRowsThatAreNotPoints) {
  for (const auto& refusal : std::vector<std::array<std::string, 2>>{
           {"100\n1200\n", "--source-file"},
           {"9 1 2 3\n", "line 1"},
           {"1 2 3\n1 2\n", "line 2"},
           {"a,b,c\n1,2,3\n", "head those columns"},
           {"x;y;z\n1,5;2;3\n", "decimal comma"},
           {"1 nan 3\n", "not finite"},
           {"# nothing\n", "no points"},
           {npy("|u1", "(1, 4)", "abcd"), "shape"},
       }) {
    EXPECT_THAT([&] { points_in(refusal[0]); }, ThrowsMessage<Error>(HasSubstr(refusal[1])));
  }
}

std::vector<double> values_in(std::string_view bytes, uint64_t vertices) {
  Budget budget(ByteSource::kAmpleMemory);
  ByteSource source(bytes, "values", budget);
  std::vector<double> values;
  read_vertex_values(source, vertices, {budget, testing::TempDir()},
                     [&](auto run) { values.insert(values.end(), run.begin(), run.end()); });
  return values;
}

TEST(VertexValues, AreTheSameHoweverTheyAreSaved) {
  for (const std::string& bytes : {
           "1\r\n0\r\n1\r\n0"s,
           "is wall\nTrue\nFalse\nTRUE\nfalse\n"s,
           "# two rows\n1.0e+00,0\n1 0 # the last\n"s,
           "#!ascii label\n3\n2 0 0 0 5\n0 0 0 0 5\n2 0 0 0 5\n"s,
           npy("|b1", "(2, 2)", "\1\0\1\0"s),
           npy(">i2", "(4,)", "\0\1\0\0\0\1\0\0"s),
           npy("<f2", "(4,)", "\0\x3C\0\0\0\x3C\0\0"s),
       }) {
    EXPECT_THAT(values_in(bytes, 4), ElementsAre(1, 0, 1, 0)) << bytes;
  }
  EXPECT_THAT(values_in(npy("<f2", "(3,)", "\1\0\0\xC5\0\x7C"s), 3),
              ElementsAre(0x1p-24, -5, kInfinity));
}

TEST(VertexValues, MayFillOneVeryLongLine) {
  std::string text;
  for (int i = 0; i < 100'000; ++i) text += std::to_string(i) + " ";
  const std::vector<double> values = values_in(text, 100'000);
  for (size_t i = 0; i < values.size(); ++i) ASSERT_EQ(values[i], i);
}

TEST(VertexValues, MustMatchTheMesh) {
  for (const auto& refusal : std::vector<std::array<std::string, 2>>{
           {"1\n0\n", "it has 2 values, but the mesh has 4"},
           {"0 1\n1 1\n2 1\n3 1\n", "it has 8 values"},
           {"1\r\n0\r\nx\r\n0\r\n", "line 3"},
           {"#!ascii label\n1\n4 0 0 0 0\n", "line 3: the label has vertex 4"},
           {npy("|u1", "(5,)", "abcde"), "it has 5 values"},
           {npy("|u1", "(2, 2)", "abcd", "True"), "column by column"},
       }) {
    EXPECT_THAT([&] { values_in(refusal[0], 4); }, ThrowsMessage<Error>(HasSubstr(refusal[1])));
  }
}

TEST(SourceList, AsAnOptionHasNoTitle) {
  EXPECT_THAT(parse_source_list("17,0", "--source"), ElementsAre(17, 0));
  for (const char* text : {"", "a,1", "-1", "1e30"}) {
    EXPECT_THAT([&] { parse_source_list(text, "--source"); },
                ThrowsMessage<UsageError>(HasSubstr("--source")));
  }
}

TEST(DistanceReader, ReadsTextAndNpyOfEitherWidthAndByteOrder) {
  for (const std::string& bytes : {
           "# metres\r\n0\r\n\r\n 1.5e0\r\ninf"s,
           npy("<f4", "(3,)", "\0\0\0\0\0\0\xC0\x3F\0\0\x80\x7F"s),
           npy(">f8", "(3, 1)", "\0\0\0\0\0\0\0\0\x3F\xF8\0\0\0\0\0\0\x7F\xF0\0\0\0\0\0\0"s),
       }) {
    EXPECT_THAT(distances_in(bytes), ElementsAre(0, 1.5, kInfinity));
  }
}

TEST(DistanceReader, RefusesWhatIsNotOneDistancePerVertex) {
  for (const auto& refusal : std::vector<std::array<std::string, 2>>{
           {"0\n1,5\n", "line 2: \"1,5\" is not a number; it seems to have a decimal comma"},
           {"0 1\n", "more than one value"},
           {"nan\n", "NaN"},
           {npy("<i4", "(1,)", "abcd"), "float32 or float64"},
           {npy("<f4", "(2, 3)", ""), "shape"},
           {npy("<f4", "(2,)", "abcdef"), "cut short"},
           {"\x93NUMPY\1", "cut short"},
       }) {
    EXPECT_THAT([&] { distances_in(refusal[0]); }, ThrowsMessage<Error>(HasSubstr(refusal[1])));
  }
}

}  // namespace
}  // namespace isofront::io
