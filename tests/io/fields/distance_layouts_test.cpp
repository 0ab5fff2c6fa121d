#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <unistd.h>

#include <array>
#include <limits>
#include <thread>

#include "io/fields/read_distances.h"
#include "isofront/error.h"
#include "tests/support/files.h"

namespace isofront::io {
namespace {

using namespace std::string_literals;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::ThrowsMessage;

constexpr double kInf = std::numeric_limits<double>::infinity();

std::vector<double> all_of(DistanceReader& reader) {
  std::vector<double> all;
  std::array<double, 2> run{};
  while (const size_t count = reader.read(run)) {
    all.insert(all.end(), run.data(), run.data() + count);
  }
  return all;
}

class DistanceLayouts : public testing::Test {
 protected:
  /// Asks for exactly `vertices` values, as a caller with a mesh does.
  std::vector<double> for_mesh(std::string_view bytes, uint64_t vertices) {
    test::write_file(directory / "field", bytes);
    DistanceReader reader(directory / "field", vertices, {budget, "."});
    std::vector<double> values(vertices);
    values.resize(reader.read(values));
    return values;
  }

  std::vector<double> beside(std::string_view bytes, std::string_view companion) {
    test::write_file(directory / "field", bytes);
    test::write_file(directory / "companion", companion);
    DistanceReader reader(directory / "field", directory / "companion");
    return all_of(reader);
  }

  /// Nothing may be refused before the last 256 KiB, or the writer would wait for ever.
  std::vector<double> piped(const std::string& bytes, uint64_t vertices) {
    std::array<int, 2> ends{};
    EXPECT_EQ(pipe(ends.data()), 0);
    const std::jthread writer([&] {
      EXPECT_EQ(write(ends[1], bytes.data(), bytes.size()), std::ssize(bytes));
      close(ends[1]);
    });
    DistanceReader reader("/dev/fd/" + std::to_string(ends[0]), vertices, {budget, "."});
    close(ends[0]);
    return all_of(reader);
  }

  test::TemporaryDirectory directory;
  Budget budget{4 * kMiB};
};

/// Vertex 1 at 1.5 with label 7, and vertex 3 at 0 with label 0.
std::string sparse_npy() {
  const std::string header =
      "{'descr': [('index', '<u4'), ('distance', '<f4'), ('label', '<i4')], "
      "'fortran_order': False, 'shape': (2,), }\n";
  return "\x93NUMPY\1\0"s + static_cast<char>(header.size()) + '\0' + header +
         "\1\0\0\0\0\0\xC0\x3F\7\0\0\0\3\0\0\0\0\0\0\0\0\0\0\0"s;
}

TEST_F(DistanceLayouts, VerticesThatASparseFileOmitsAreInfinite) {
  for (const std::string& bytes :
       {sparse_npy(), "# sparse 5\n1 1.5\n3 0\n"s, "# sparse 5\r\n1 1.5 7\r\n\r\n3 0 0"s}) {
    EXPECT_THAT(for_mesh(bytes, 5), ElementsAre(kInf, 1.5, kInf, 0, kInf));
  }
  EXPECT_THAT(beside("# sparse 2\n", ""), ElementsAre(kInf, kInf));
  EXPECT_THAT(beside(sparse_npy(), ""), ElementsAre(kInf, 1.5, kInf, 0));
  EXPECT_TRUE(DistanceReader(directory / "field").open_ended());
  EXPECT_THAT(beside("# sparse sampling\n0\n1\n", ""), ElementsAre(0, 1));
}

TEST_F(DistanceLayouts, TheVertexCountTellsParaHeatsCountFromADistance) {
  EXPECT_THAT(for_mesh("3\n2\n1\n0\n", 4), ElementsAre(3, 2, 1, 0));
  EXPECT_THAT(for_mesh("3\n2\n1\n0\n", 3), ElementsAre(2, 1, 0));
  EXPECT_THAT(for_mesh("3\n2\n0\n", 3), ElementsAre(3, 2, 0));
  EXPECT_THAT(beside("3\n2\n1\n0\n", "3.1\n2\n1\n0\n"), ElementsAre(3, 2, 1, 0));
  EXPECT_THAT(beside("3\n2\n1\n0\n", "2.1\n1\n0\n"), ElementsAre(2, 1, 0));
  EXPECT_THAT(beside("3\n0\n0.5\n1\n", ""), ElementsAre(0, 0.5, 1));
  EXPECT_THAT(beside("3\n2\n1\n0\n", "3\n2\n1\n0\n"), ElementsAre(3, 2, 1, 0));
}

TEST_F(DistanceLayouts, APipeIsNeverMisread) {
  EXPECT_THAT(piped("3\n2\n0\n", 3), ElementsAre(3, 2, 0));
  EXPECT_THAT(piped("3\n2\n1\n0\n", 3), ElementsAre(2, 1, 0));
  std::string text = "30000\n";
  for (int i = 1; i < 30'000; ++i) text += "0.5000000000\n";
  EXPECT_EQ(piped(text + "7\n", 30'000).back(), 7);
  EXPECT_THAT([&] { piped(text, 30'000); }, ThrowsMessage<Error>(HasSubstr("fewer values")));
}

TEST_F(DistanceLayouts, WhatDoesNotFitTheMeshIsRefused) {
  for (const auto& refusal : std::vector<std::array<std::string, 2>>{
           {"0\n1\n", "it has 2 distances, but the mesh has 3 vertices"},
           {"", "it has 0 distances"},
           {"0\n1\n2\n3\n4\n", "it has 5 distances"},
           {"4\n0\n1\n2\n3\n", "it has 4 distances"},
           {"# sparse 9\n0 0\n", "it has 9 distances"},
           {sparse_npy(), "the index 3 is beyond the 3 vertices"},
           {"# sparse 3\n1 0\n1 2\n", "line 3: the index 1 follows 1"},
           {"# sparse 3\n0.5 0\n", "0.5 is not a vertex index"},
           {"# sparse 3\n1\n", "an index and a distance"},
           {"# sparse 3\n1 2 3 4\n", "more than an index"},
       }) {
    EXPECT_THAT([&] { for_mesh(refusal[0], 3); }, ThrowsMessage<Error>(HasSubstr(refusal[1])));
  }
}

}  // namespace
}  // namespace isofront::io
