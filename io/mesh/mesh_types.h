// A mesh's records as a file gives them.
#pragma once

#include <array>
#include <cstdint>

namespace isofront {

/// A vertex's position in the mesh file, from 0.
enum class FileId : uint32_t {};

/// The ids above this are kept for markers and for vertices that preprocessing adds.
inline constexpr uint64_t kMostVertices = 4'200'000'000;

using Point = std::array<double, 3>;
using Triangle = std::array<FileId, 3>;

}  // namespace isofront
