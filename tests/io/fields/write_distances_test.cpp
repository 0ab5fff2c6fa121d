#include "io/fields/write_distances.h"

#include <gtest/gtest.h>

#include <bit>
#include <limits>
#include <random>
#include <sstream>

#include "isofront/error.h"
#include "tests/support/files.h"

namespace isofront::io {
namespace {

using test::read_file;
using test::TemporaryDirectory;

constexpr float kUnreached = std::numeric_limits<float>::infinity();

/// Any finite non-negative floats, in all more bytes than the writer's buffer holds.
std::vector<float> random_distances() {
  std::mt19937 random(1);
  std::vector<float> distances(100'000);
  for (float& d : distances) {
    d = std::bit_cast<float>(static_cast<uint32_t>(random() % std::bit_cast<uint32_t>(kUnreached)));
  }
  return distances;
}

void write_in_two_parts(const Path& path, std::span<const float> distances) {
  DistanceWriter writer(path, distances.size());
  writer.append(distances.first(distances.size() / 3));
  writer.append(distances.subspan(distances.size() / 3));
  writer.commit();
}

TEST(DistanceWriter, NpyHasNumpysHeaderAndTheSameBits) {
  const TemporaryDirectory directory;
  const auto distances = random_distances();
  write_in_two_parts(directory / "d.npy", distances);

  const std::string header = read_file(directory / "d.npy").substr(0, 128);
  EXPECT_EQ(header.substr(0, 10), std::string("\x93NUMPY\1\0v\0", 10));
  EXPECT_EQ(header.find("{'descr': '<f4', 'fortran_order': False, 'shape': (100000,), } "), 10);
  EXPECT_EQ(header.back(), '\n');
  EXPECT_EQ(test::read_npy(directory / "d.npy"), distances);
}

TEST(DistanceWriter, TextReadsBackToTheSameFloats) {
  const TemporaryDirectory directory;
  const auto distances = random_distances();
  write_in_two_parts(directory / "d.txt", distances);

  std::istringstream lines(read_file(directory / "d.txt"));
  std::vector<float> read;
  for (std::string line; std::getline(lines, line);) {
    read.push_back(std::strtof(line.c_str(), nullptr));
  }
  EXPECT_EQ(read, distances);
}

TEST(DistanceWriter, TextIsShortAndSpellsInfinity) {
  const TemporaryDirectory directory;
  write_in_two_parts(directory / "d.TXT", std::vector{0.0F, 0.1F, kUnreached});
  EXPECT_EQ(read_file(directory / "d.TXT"), "0\n0.1\ninf\n");
}

TEST(DistanceWriter, AnUnfinishedWriterLeavesTheOldFile) {
  const TemporaryDirectory directory;
  test::write_file(directory / "d.txt", "old");
  {
    DistanceWriter writer(directory / "d.txt", 200'000);
    writer.append(random_distances());
    EXPECT_THROW(writer.commit(), std::logic_error);
  }
  EXPECT_EQ(read_file(directory / "d.txt"), "old");
  EXPECT_EQ(directory.entries(), std::vector<std::string>{"d.txt"});
}

TEST(CheckDistancePath, RefusesWhatCouldNotBeWritten) {
  const TemporaryDirectory directory;
  create_directory(directory / "folder.npy");
  test::write_file(directory / "file", "");

  EXPECT_NO_THROW(check_distance_path(directory / "d.npy"));
  EXPECT_THROW(check_distance_path(directory / "d.csv"), UsageError);
  EXPECT_THROW(check_distance_path(directory / "folder.npy"), Error);
  EXPECT_THROW(check_distance_path(directory / "missing" / "d.npy"), Error);
  EXPECT_THROW(check_distance_path(directory / "file" / "d.npy"), Error);
}

}  // namespace
}  // namespace isofront::io
