// Random meshes, written here from each format's specification, read back bit for bit.
#include <fmt/format.h>
#include <gmock/gmock.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <bit>
#include <boost/iostreams/device/back_inserter.hpp>
#include <boost/iostreams/filter/bzip2.hpp>
#include <boost/iostreams/filter/gzip.hpp>
#include <boost/iostreams/filter/zstd.hpp>
#include <boost/iostreams/filtering_stream.hpp>
#include <cmath>
#include <functional>
#include <random>
#include <thread>

#include "io/system/interrupt.h"
#include "isofront/error.h"
#include "tests/support/files.h"
#include "tests/support/ingested.h"
#include "tests/support/many_threads.h"

namespace isofront::test {
namespace {

namespace bio = boost::iostreams;
using testing::HasSubstr;

/// Its coordinates are floats of many sizes, and its vertices are numbered by first appearance, so
/// that every format can hold it. Their z are far apart, so that as STL it has no cracks to close.
Ingested random_mesh(uint32_t triangles, uint32_t seed) {
  std::mt19937 random(seed);
  const auto coordinate = [&] {
    return std::ldexp(std::uniform_real_distribution<float>(-1, 1)(random),
                      static_cast<int>(random() % 60) - 30);
  };
  Ingested mesh;
  mesh.triangles.resize(triangles);
  for (Corners& corners : mesh.triangles) {
    for (uint32_t& corner : corners) {
      const auto count = static_cast<uint32_t>(mesh.points.size());
      corner = count < 3 || random() % 5 == 0 ? count : random() % count;
      if (corner == count) mesh.points.push_back({coordinate(), coordinate(), 0x1p16 * count});
    }
  }
  return mesh;
}

/// Writes values as words or as bytes.
struct Writer {
  std::optional<std::endian> order;
  std::string bytes;

  template <class T>
  void put(T value) {
    if (!order) {
      bytes += fmt::format("{} ", static_cast<double>(value));
      return;
    }
    auto raw = std::bit_cast<std::array<char, sizeof(T)>>(value);
    if (order != std::endian::native) std::ranges::reverse(raw);
    bytes.append(raw.data(), raw.size());
  }
  template <class T, class Values>
  void put_all(const Values& values) {
    for (const auto value : values) put(static_cast<T>(value));
  }
  void end_record() { bytes += order ? "" : "\n"; }
};

/// Faces come first, and lists of changing length stand on both sides of what matters.
std::string ply_of(const Ingested& mesh, std::string_view format,
                   std::optional<std::endian> order) {
  Writer out{order, fmt::format("ply\nformat {} 1.0\nelement face {}\nproperty short flags\n"
                                "property list uchar uint vertex_indices\n"
                                "property list ushort float texcoord\n"
                                "element edge 1\nproperty int a\n"
                                "element vertex {}\nproperty list int8 uint8 tags\n"
                                "property double z\nproperty float x\nproperty float64 y\n"
                                "end_header\n",
                                format, mesh.triangles.size(), mesh.points.size())};
  for (const Corners& corners : mesh.triangles) {
    out.put<int16_t>(-7);
    out.put<uint8_t>(3);
    out.put_all<uint32_t>(corners);
    const std::vector<float> texture(corners[0] % 7 == 0 ? 6 : 0, 0.5F);
    out.put<uint16_t>(texture.size());
    out.put_all<float>(texture);
    out.end_record();
  }
  out.put<int32_t>(1);
  out.end_record();
  for (const Point& point : mesh.points) {
    const std::vector<uint8_t> tags(point[0] > 1 ? 2 : 0, 10);
    out.put<int8_t>(tags.size());
    out.put_all<uint8_t>(tags);
    out.put(point[2]);
    out.put<float>(point[0]);
    out.put(point[1]);
    out.end_record();
  }
  return out.bytes;
}

std::string off_of(const Ingested& mesh, std::optional<std::endian> order) {
  Writer out{order, order ? "NOFF BINARY\n" : "NOFF\n"};
  out.put_all<int32_t>(std::array<size_t, 3>{mesh.points.size(), mesh.triangles.size(), 0});
  out.end_record();
  for (const Point& point : mesh.points) {
    out.put_all<float>(point);
    out.put_all<float>(Point{0, 0, 1});
    out.end_record();
  }
  for (const Corners& corners : mesh.triangles) {
    out.put<int32_t>(3);
    out.put_all<int32_t>(corners);
    if (order) out.put<int32_t>(3);
    out.put_all<float>(Point{1, 0.5, 0});
    out.end_record();
  }
  return out.bytes;
}

std::string binary_stl_of(const Ingested& mesh) {
  Writer out{std::endian::little, fmt::format("{:80}", "solid, but binary")};
  out.put<uint32_t>(mesh.triangles.size());
  for (const Corners& corners : mesh.triangles) {
    out.put_all<float>(Point{});
    for (const uint32_t corner : corners) out.put_all<float>(mesh.points[corner]);
    out.put<uint16_t>(0);
  }
  return out.bytes;
}

std::string ascii_stl_of(const Ingested& mesh) {
  Writer out{{}, "solid a b\n"};
  for (const Corners& corners : mesh.triangles) {
    out.bytes += " facet normal 0 0 1\n  outer loop\n";
    for (const uint32_t corner : corners) {
      out.bytes += "   vertex ";
      out.put_all<double>(mesh.points[corner]);
      out.end_record();
    }
    out.bytes += "  endloop\n endfacet\n";
  }
  return out.bytes + "endsolid";
}

std::string plain_obj_of(const Ingested& mesh) {
  std::vector<std::vector<uint32_t>> faces;
  faces.reserve(mesh.triangles.size());
  for (const Corners& corners : mesh.triangles) faces.emplace_back(corners.begin(), corners.end());
  return obj_of(mesh.points, faces);
}

template <class Compressor>
std::string packed(const std::string& bytes) {
  std::string archive;
  bio::filtering_ostream out;
  out.push(Compressor());
  out.push(bio::back_inserter(archive));
  out << bytes;
  out.reset();
  return archive;
}

constexpr std::array kPackers{packed<bio::gzip_compressor>, packed<bio::bzip2_compressor>,
                              packed<bio::zstd_compressor>};

void expect_same(const Ingested& read, const Ingested& written) {
  EXPECT_TRUE(read.points == written.points);
  EXPECT_TRUE(read.triangles == written.triangles);
  EXPECT_THAT(read.warnings, testing::IsEmpty());
}

struct Format {
  const char* name;
  std::function<std::string(const Ingested&)> write;
  bool text;
};

void PrintTo(const Format& format, std::ostream* out) { *out << format.name; }

class EveryFormat : public testing::TestWithParam<Format> {};

INSTANTIATE_TEST_SUITE_P(
    Readers, EveryFormat,
    testing::Values(
        Format{"Obj", plain_obj_of, true},
        Format{"AsciiPly", [](auto& mesh) { return ply_of(mesh, "ascii", {}); }, true},
        Format{"LittlePly",
               [](auto& mesh) { return ply_of(mesh, "binary_little_endian", std::endian::little); },
               false},
        Format{"BigPly",
               [](auto& mesh) { return ply_of(mesh, "binary_big_endian", std::endian::big); },
               false},
        Format{"AsciiOff", [](auto& mesh) { return off_of(mesh, {}); }, true},
        Format{"BinaryOff", [](auto& mesh) { return off_of(mesh, std::endian::big); }, false},
        Format{"AsciiStl", ascii_stl_of, true}, Format{"BinaryStl", binary_stl_of, false}),
    testing::PrintToStringParamName());

TEST_P(EveryFormat, RoundTripsAtAnySizeWorkingSetAndThreadCount) {
  for (const uint32_t size : {1, 2, 30, 1000, 25'000}) {
    SCOPED_TRACE(size);
    const Ingested mesh = random_mesh(size, size);
    const std::string bytes = GetParam().write(mesh);
    expect_same(ingest(bytes), mesh);
    expect_same(ingest(bytes, {.working_set_bytes = 4 * kTinyWorkingSet, .threads = 1}), mesh);
    const test::ManyThreads many;
    expect_same(ingest(bytes, {.threads = test::kManyThreads}), mesh);
  }
}

TEST_P(EveryFormat, ReadsFromArchivesOfSeveralMembers) {
  const Ingested mesh = random_mesh(10'000, 1);
  const std::string bytes = GetParam().write(mesh);
  for (const auto pack : kPackers) {
    expect_same(ingest(pack(bytes.substr(0, 1001)) + pack(bytes.substr(1001))), mesh);
  }
}

TEST_P(EveryFormat, ReadsFromAPipe) {
  const Ingested mesh = random_mesh(10'000, 2);
  const TemporaryDirectory directory;
  ASSERT_EQ(mkfifo((directory / "pipe").c_str(), 0600), 0);
  const std::jthread writer([&] { write_file(directory / "pipe", GetParam().write(mesh)); });
  expect_same(ingest_file(directory / "pipe"), mesh);
}

TEST_P(EveryFormat, ReadsTheSameHoweverItsTextIsSaved) {
  if (!GetParam().text) return;
  const Ingested mesh = random_mesh(8000, 3);
  const std::string clean = GetParam().write(mesh);
  const auto respelt = [&](char from, std::string_view to) {
    std::string text;
    for (const char c : clean) text += c == from ? to : std::string_view(&c, 1);
    return text;
  };
  const auto widened = [&]<class Unit>(Unit mark, std::endian order) {
    Writer out{order, ""};
    if (mark != 0) out.put(mark);
    out.put_all<Unit>(clean);
    return out.bytes;
  };
  for (const std::string& text :
       {respelt('\n', "\r\n"), respelt('\n', "\r"), respelt('\n', "\r\r\n"), respelt(' ', " \t"),
        respelt('\n', " \n\n# Größe\n\t"), "\xEF\xBB\xBF" + clean, "\n# title\n" + clean,
        clean.substr(0, clean.find_last_not_of(" \n") + 1), clean + "\x1A",
        widened(char16_t{0xFEFF}, std::endian::little), widened(char16_t{0xFEFF}, std::endian::big),
        widened(char16_t{0}, std::endian::little),
        widened(char32_t{0xFEFF}, std::endian::little)}) {
    SCOPED_TRACE(testing::PrintToString(text.substr(0, 40)));
    expect_same(ingest(text), mesh);
  }
}

TEST_P(EveryFormat, IsRefusedWhereverItIsCutShort) {
  if (GetParam().name == std::string_view("Obj")) return;  // It marks neither its size nor its end.
  const std::string bytes = GetParam().write(random_mesh(3, 4));
  // Nothing can tell that text has lost the end of its last line's last number, or a colour.
  const size_t last = GetParam().text ? bytes.rfind('\n', bytes.size() - 2) + 2 : bytes.size();
  for (size_t size = 0; size < last; ++size) {
    EXPECT_THAT(refusal_of(bytes.substr(0, size)), testing::StartsWith("mesh")) << size;
  }
}

TEST(Pipes, ThatFallSilentCanBeInterruptedWithoutASignal) {
  std::array<int, 2> ends{};
  ASSERT_EQ(pipe(ends.data()), 0);
  {
    const std::jthread interrupter([] {
      std::this_thread::sleep_for(std::chrono::milliseconds(100));
      io::set_interrupted(true);
    });
    EXPECT_THROW(ingest_file(fmt::format("/dev/fd/{}", ends[0])), Interrupted);
  }
  io::set_interrupted(false);
  for (const int end : ends) close(end);
}

TEST(Archives, AreRefusedWhereverTheyAreCutShort) {
  for (const auto pack : kPackers) {
    const std::string archive = pack(plain_obj_of(random_mesh(5, 5)));
    for (size_t size = 10; size < archive.size(); ++size) {
      EXPECT_THAT(refusal_of(archive.substr(0, size)), HasSubstr("damaged or cut short")) << size;
    }
  }
}

TEST(Archives, HaveTheirChecksumTestedAfterTheLastRecord) {
  std::string archive = kPackers[0](binary_stl_of(random_mesh(10'000, 6)));
  archive[archive.size() - 6] ^= 1;
  EXPECT_THAT(refusal_of(archive), HasSubstr("gzip archive is damaged"));
}

TEST(Archives, WithALyingHeaderAreRefusedWhereTheDataEnds) {
  const std::string ply =
      "ply\nformat binary_little_endian 1.0\nelement vertex 100000\nproperty float x\n"
      "property float y\nproperty float z\nend_header\n";
  EXPECT_THAT(refusal_of(kPackers[2](ply + std::string(600'000, '\0'))),
              HasSubstr("ends after 50000 of the 100000"));
}

TEST(BinaryStl, WithACountOfZeroIsReadToItsEnd) {
  const Ingested mesh = random_mesh(20, 7);
  expect_same(ingest(binary_stl_of(mesh).replace(80, 4, 4, '\0')), mesh);
}

TEST(BinaryStl, OfUnknownSizeMayBeginWithAnyText) {
  const Ingested mesh = random_mesh(10'000, 8);
  for (const std::string text : {"<unit=mm>", "# made by\n", "OFF the shelf", "1.0 "}) {
    expect_same(ingest(kPackers[2](binary_stl_of(mesh).replace(0, text.size(), text))), mesh);
  }
}

TEST(BinaryStl, WithTooLowACountGetsAWarning) {
  const Ingested read = ingest(binary_stl_of(random_mesh(20, 7)).replace(80, 1, 1, 19));
  EXPECT_THAT(read.warnings, testing::ElementsAre(HasSubstr("byte 1034: ignored 50 bytes")));
}

}  // namespace
}  // namespace isofront::test
