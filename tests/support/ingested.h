// Running the input stage on bytes, and looking at what it gives in memory.
#pragma once

#include <array>
#include <cstdint>
#include <filesystem>
#include <limits>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "io/mesh/mesh_types.h"

namespace isofront::test {

using Corners = std::array<uint32_t, 3>;

/// So small that a mesh of a thousand vertices goes out of core in every step.
inline constexpr size_t kTinyWorkingSet = 4096;

struct IngestOptions {
  std::optional<double> weld = {};
  size_t working_set_bytes = std::numeric_limits<size_t>::max();
  unsigned threads = 0;
};

struct Ingested {
  std::vector<Point> points;
  std::vector<Corners> triangles;
  std::vector<std::array<uint32_t, 2>> aliases;  ///< The original, then the copy.
  std::vector<std::string> warnings;

  [[nodiscard]] double area() const;
};

/// All three run under the least memory cap. The last two name the file "mesh".
Ingested ingest_file(const std::filesystem::path& path, const IngestOptions& options = {});
Ingested ingest(std::string_view bytes, const IngestOptions& options = {});
/// The message that the bytes are refused with, or "accepted".
std::string refusal_of(std::string_view bytes, const IngestOptions& options = {});

/// OBJ text that keeps every bit of the coordinates. Corners count from 0.
std::string obj_of(const std::vector<Point>& points,
                   const std::vector<std::vector<uint32_t>>& faces);

}  // namespace isofront::test
