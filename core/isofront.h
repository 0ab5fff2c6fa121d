// isofront: geodesic distance on triangle meshes too large for memory.
//
// Every function throws `isofront::Error` on failure, and then leaves earlier outputs untouched
// and nothing half-written.
#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "io/error.h"

namespace isofront {

/// What a call may use, and where it speaks.
struct Resources {
  /// A cap in bytes on the peak resident size of a process that does nothing else.
  uint64_t memory = uint64_t{1} << 30;
  /// 0 uses every core, up to one per 32 MiB of `memory`. The result does not depend on it.
  unsigned threads = 0;
  /// Where temporary files go. Empty means beside the output.
  std::filesystem::path scratch;
  /// Told of anything odd about the input or the result.
  std::function<void(std::string_view message)> on_warning;
  /// Told the name of each stage as it begins.
  std::function<void(std::string_view stage)> on_stage;
};

/// Where the distance is zero.
struct Sources {
  /// 0-based, in the order of the mesh file.
  std::vector<uint64_t> vertices;
  /// Adds every vertex on a boundary edge.
  bool boundary = false;

  [[nodiscard]] bool empty() const { return vertices.empty() && !boundary; }
};

enum class Compression { kNone, kZstd };

struct PreprocessOptions {
  Compression compression = Compression::kNone;
  /// Joins vertices at most this far apart; 0 joins equal positions.
  std::optional<double> weld;
  /// Flips to the intrinsic Delaunay triangulation. Without it, obtuse triangles cost accuracy.
  bool delaunay = true;
};

struct SolveOptions {
  /// Scales the diffusion time (the paper's m). More is smoother and slower.
  double smoothing = 1;
  unsigned admm_iterations = 1;
  /// ADMM's penalty, the paper's µ.
  double penalty = 100;
};

/// The cost of one stage of a call.
struct StageReport {
  std::string name;
  double start = 0;  ///< Seconds since the call began.
  double seconds = 0;
  uint64_t bytes_read = 0;  ///< Read or mapped, from the disk or the page cache.
  uint64_t bytes_written = 0;
  uint64_t minor_faults = 0;
  uint64_t major_faults = 0;
  uint64_t heat_updates = 0;  ///< Vertex updates; 0 outside the heat stage.
};

/// What a user should know of a mesh before a long run.
struct MeshInfo {
  /// These three are as read: polygons triangulated, nothing cleaned.
  uint64_t vertices = 0;
  uint64_t triangles = 0;
  double area = 0;
  uint64_t components = 0;  ///< Connected parts that have a face.
  uint64_t boundary_edges = 0;
  uint64_t nonmanifold_edges = 0;
  uint64_t degenerate_faces = 0;  ///< They repeat a vertex, and are ignored.
  uint64_t zero_area_faces = 0;   ///< Three different vertices on a line; kept.
  uint64_t repeated_faces = 0;    ///< Ignored.
  uint64_t unused_vertices = 0;
  uint64_t welded_vertices = 0;
};

struct CacheInfo {
  unsigned format_version = 0;
  Compression compression = Compression::kNone;
  Sources sources;
  uint64_t levels = 0;
  uint64_t widest_level = 0;
  uint64_t bytes = 0;         ///< Of the whole cache.
  uint64_t stream_bytes = 0;  ///< Of its level stream.
  uint64_t least_memory = 0;  ///< The least `Resources::memory` that it solves in.
};

struct Report {
  MeshInfo mesh;
  CacheInfo cache;
  /// After a solve: the vertices at infinity, and the largest finite distance.
  uint64_t unreached = 0;
  double largest_distance = 0;
  std::vector<StageReport> stages;
};

/// Reads a mesh file ("-" for standard input) and writes the cache directory, replacing an earlier
/// cache atomically. Without sources it takes vertex 0.
Report preprocess(const std::filesystem::path& mesh, const std::filesystem::path& cache,
                  const Sources& sources = {}, const PreprocessOptions& options = {},
                  const Resources& resources = {});

/// Writes one distance per vertex of the mesh file, in its order, to `output` (.npy or .txt).
/// Without sources it takes the cache's. It never writes to the cache.
Report solve(const std::filesystem::path& cache, const std::filesystem::path& output,
             const Sources& sources = {}, const SolveOptions& options = {},
             const Resources& resources = {});

/// `preprocess` and `solve` on a temporary cache.
Report run(const std::filesystem::path& mesh, const std::filesystem::path& output,
           const Sources& sources = {}, const PreprocessOptions& preprocess_options = {},
           const SolveOptions& solve_options = {}, const Resources& resources = {});

/// Describes a mesh file, filling `Report::mesh`. Scratch defaults to the working directory.
Report inspect_mesh(const std::filesystem::path& mesh, std::optional<double> weld = {},
                    const Resources& resources = {});

/// Describes a cache, filling `Report::mesh` and `Report::cache`, without reading its blocks.
Report inspect_cache(const std::filesystem::path& cache);

/// Like `inspect_cache`, but reads and checks every byte, and throws at the first damage.
Report verify(const std::filesystem::path& cache, const Resources& resources = {});

}  // namespace isofront
