// The first bytes of FreeSurfer's binary files, whose numbers are all big-endian.
#pragma once

#include <optional>
#include <string_view>

#include "io/bytes/scalar.h"

namespace isofront::io::freesurfer {

inline constexpr std::string_view kTriangleMagic = "\xFF\xFF\xFE";
/// Both old quadrangle surfaces and data files, such as lh.curv, begin with this.
inline constexpr std::string_view kQuadOrDataMagic = "\xFF\xFF\xFF";
inline constexpr std::string_view kNewQuadMagic = "\xFF\xFF\xFD";

/// The magic, the counts of vertices and faces, and the values per vertex, which is 1.
inline constexpr size_t kDataHeaderBytes = 15;

/// The number of floats in a data file that begins with `head`. Empty for anything else.
inline std::optional<uint32_t> data_count(std::string_view head) {
  if (!head.starts_with(kQuadOrDataMagic) || head.size() < kDataHeaderBytes ||
      load<uint32_t>(&head[11], std::endian::big) != 1) {
    return {};
  }
  return load<uint32_t>(&head[3], std::endian::big);
}

}  // namespace isofront::io::freesurfer
