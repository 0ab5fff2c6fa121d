// What the command does beyond the public API.
#pragma once

#include <cstdint>
#include <filesystem>
#include <variant>

#include "isofront/isofront.h"

namespace isofront {

/// `shortest_path`, written to `output` as a polyline. Scratch defaults to that directory.
GeodesicPath write_shortest_path(const std::filesystem::path& cache,
                                 const std::variant<uint64_t, std::array<double, 3>>& start,
                                 const std::filesystem::path& output, const Sources& sources,
                                 const std::filesystem::path& field, const SolveOptions& options,
                                 Resources resources);

/// `inspect_mesh`, which also takes the `z_scale` of the `options`.
Report inspect_mesh_with(const std::filesystem::path& mesh, const PreprocessOptions& options,
                         const Resources& resources);

/// Cuts every edge of a mesh into `split` parts. The report counts the vertices and the triangles
/// of the `output`.
Report write_subdivided(const std::filesystem::path& mesh, const std::filesystem::path& output,
                        unsigned split, bool shuffle, const Resources& resources);

}  // namespace isofront
