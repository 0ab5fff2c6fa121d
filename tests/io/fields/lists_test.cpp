// Source lists and distance files.
#include <gmock/gmock.h>

#include <limits>

#include "io/fields/read_distances.h"
#include "io/fields/source_list.h"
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

std::string npy(const std::string& type, const std::string& shape, const std::string& data) {
  const std::string header =
      "{'descr': '" + type + "', 'fortran_order': False, 'shape': " + shape + ", }\n";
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
       }) {
    EXPECT_THAT(sources_in(text), ElementsAre(0, 17, 3000)) << text;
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
           {"vertex,weight\n5,1\n17,2\n", "several columns"},
       }) {
    EXPECT_THAT([&] { sources_in(refusal[0]); }, ThrowsMessage<Error>(HasSubstr(refusal[1])))
        << refusal[0];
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
