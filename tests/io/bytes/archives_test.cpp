// The less common forms of gzip, built by hand from RFC 1952 and the SAM specification.
#include <gmock/gmock.h>
#include <zlib.h>

#include "io/bytes/byte_source.h"
#include "isofront/error.h"

namespace isofront::io {
namespace {

using namespace std::string_literals;
using testing::HasSubstr;
using testing::ThrowsMessage;

std::string little_endian(uint64_t value, size_t bytes) {
  return {reinterpret_cast<const char*>(&value), bytes};
}

/// A member with an `extra` field, whose data is one stored block.
std::string gzip_member(const std::string& text, const std::string& extra) {
  const auto* bytes = reinterpret_cast<const Bytef*>(text.data());
  return "\x1F\x8B\x08\x04\0\0\0\0\0\xFF"s + little_endian(extra.size(), 2) + extra + '\1' +
         little_endian(text.size(), 2) + little_endian(~text.size(), 2) + text +
         little_endian(crc32_z(0, bytes, text.size()), 4) + little_endian(text.size(), 4);
}

std::string bgzip_block(const std::string& text) {
  return gzip_member(text, "BC\2\0"s + little_endian(text.size() + 30, 2));
}

std::string unpacked(const std::string& archive) {
  Budget budget(ByteSource::kAmpleMemory);
  ByteSource source(archive, "archive", budget);
  source.decode_text();
  return std::string(source.peek(ByteSource::kMostPeek));
}

TEST(Archives, MayHaveAnEmptyExtraFieldAndTrailingZeros) {
  const std::string archive = gzip_member("one ", "") + gzip_member("two", "ab\0\0"s);
  for (const size_t zeros : {0, 1, 512, 300'000}) {
    EXPECT_EQ(unpacked(archive + std::string(zeros, '\0')), "one two");
  }
  EXPECT_THAT([&] { unpacked(archive + "\0\0more"s); }, ThrowsMessage<Error>(HasSubstr("damaged")));
  const std::string zstd_frame = "\x28\xB5\x2F\xFD\x20\x03\x19\0\0one"s;
  EXPECT_EQ(unpacked(zstd_frame + std::string(500, '\0')), "one");
}

TEST(Archives, BgzipIsWholeOnlyWithItsEndMarker) {
  const std::string whole = bgzip_block("one ") + bgzip_block("two") + bgzip_block("");
  EXPECT_EQ(unpacked(whole), "one two");
  EXPECT_EQ(unpacked(whole + whole), "one twoone two");
  for (size_t size = 3; size < whole.size(); ++size) {
    EXPECT_THAT([&] { unpacked(whole.substr(0, size)); },
                ThrowsMessage<Error>(HasSubstr("cut short")));
  }
  EXPECT_THAT([&] { unpacked(whole + bgzip_block("one")); },
              ThrowsMessage<Error>(HasSubstr("end marker")));
}

TEST(Archives, ThatCannotBeUnpackedAreNamed) {
  EXPECT_THAT([] { unpacked("\x04\x22\x4D\x18\x64\x40\xA7v 0 0 0"); },
              ThrowsMessage<Error>(HasSubstr("it is an lz4 archive")));
}

}  // namespace
}  // namespace isofront::io
