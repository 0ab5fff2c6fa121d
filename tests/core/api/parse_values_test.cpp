#include "core/api/parse_values.h"

#include <gtest/gtest.h>

#include "isofront/error.h"

namespace isofront {
namespace {

TEST(ParseBytes, UnitsArePowersOf1024) {
  EXPECT_EQ(parse_bytes("--memory", "1000"), 1000);
  EXPECT_EQ(parse_bytes("--memory", "2k"), 2048);
  for (const char* text : {"512M", "512m", "512MB", "512MiB", "0.5G", ".5GiB"}) {
    EXPECT_EQ(parse_bytes("--memory", text), 512 << 20) << text;
  }
  EXPECT_EQ(parse_bytes("--memory", "3T"), uint64_t{3} << 40);
}

TEST(ParseBytes, RefusesWhatIsNoSize) {
  for (const char* text : {"", "G", "-1G", "1,5G", "1.2.3G", "1X", "1Gb/s", "inf", "99999999T"}) {
    EXPECT_THROW(parse_bytes("--memory", text), UsageError) << text;
  }
}

TEST(ParseCount, IsDecimalAndNeverWraps) {
  EXPECT_EQ(parse_count("--split", "010", 1), 10);
  for (const char* text : {"0", "-1", "4294967297", "0x10", "2.0", ""}) {
    EXPECT_THROW(parse_count("--split", text, 1), UsageError) << text;
  }
}

}  // namespace
}  // namespace isofront
