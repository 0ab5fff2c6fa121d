// isofront: geodesic distance on triangle meshes too large for memory.
//
// Every function throws `isofront::Error` on failure, and then leaves earlier outputs untouched
// and nothing half-written.
#pragma once

#include <array>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <limits>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "isofront/error.h"
#include "isofront/export.h"
#include "isofront/raster.h"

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
  /// Told the share of the stage that is done, about ten times a second, from one thread at a time.
  /// An exception from any of these three ends the call; `Interrupted` is meant for that.
  std::function<void(double share)> on_progress;
};

/// Where the distance is zero. A source's label is its place among the `vertices` and then the
/// `points`. The whole boundary has the one label after those.
struct Sources {
  /// As the z of a point: its x and y are map coordinates of a raster, in the raster's own system.
  static constexpr double kOnMap = std::numeric_limits<double>::infinity();
  /// Likewise, but for a mesh that is no raster it stands for z = 0 and is not refused.
  static constexpr double kOnMapOrPlane = -kOnMap;

  /// 0-based, in the order of the mesh file.
  std::vector<uint64_t> vertices;
  /// Adds every vertex on a boundary edge.
  bool boundary = false;
  /// Each stands for the nearest point of the surface, which may lie inside a face.
  std::vector<std::array<double, 3>> points;
  /// If not 0, the `vertices` come from a mask of so many values, which must be the mesh's count.
  uint64_t mask_size = 0;
  /// If that mask is a raster: its grid, which must be the mesh's if that is one too.
  std::optional<RasterInfo> mask_grid;

  [[nodiscard]] bool empty() const { return vertices.empty() && !boundary && points.empty(); }
};

/// These add the sources in a file, as --source-file, --source-mask and --source-point-file do.
ISOFRONT_EXPORT void add_source_file(Sources& sources, const std::filesystem::path& file);
ISOFRONT_EXPORT void add_source_mask(Sources& sources, const std::filesystem::path& file);
ISOFRONT_EXPORT void add_source_point_file(Sources& sources, const std::filesystem::path& file);

/// A mesh in memory, which the call only reads.
struct MeshView {
  std::span<const double> positions;   ///< x, y and z of each vertex.
  std::span<const int64_t> triangles;  ///< Three 0-based corners each.
};

/// A value for each vertex, in the mesh's order: a `file`, or else `values` in memory, which must
/// outlive the call. The file may be text, .npy, GIFTI, a GeoTIFF or a FreeSurfer label.
struct VertexValues {
  std::filesystem::path file;
  std::span<const double> values;

  [[nodiscard]] bool empty() const { return file.empty() && values.empty(); }
};

enum class Compression { kNone, kZstd };

struct PreprocessOptions {
  Compression compression = Compression::kNone;
  /// Joins vertices at most this far apart; 0 joins equal positions.
  std::optional<double> weld;
  /// Flips to the intrinsic Delaunay triangulation. Without it, obtuse triangles cost accuracy.
  bool delaunay = true;
  /// Vertices with 0 are removed with their triangles. They keep their index, and get infinity.
  VertexValues mask;
  /// Multiplies a GeoTIFF's heights, in place of the factor that its units imply.
  std::optional<double> z_scale;
};

enum class Method {
  kAuto,      ///< Chosen for the mesh and the query.
  kHeat,      ///< The heat method, whose error depends on the mesh.
  kWavefront  ///< Window propagation, whose error has a bound.
};

enum class Preset {
  kDefault,  ///< Log heat to convergence, and upwind integration.
  kPaper     ///< The method as Tao et al. print it. Start from `SolveOptions::paper()`.
};

/// What ADMM optimises: a difference per edge, or a gradient per face.
enum class Formulation { kEdge, kFace };

/// How an .npy or .txt output lists the distances.
enum class Layout {
  kDense,    ///< A value per vertex.
  kSparse,   ///< The index, the distance and the label, if asked for, of each finite one.
  kParaHeat  ///< Text: the count, then a value a line.
};

/// The options from `smoothing` to `source_constraints` belong to the heat method, and changing one
/// chooses it. `tolerance` and `exact` choose the wavefront. A contradiction is a `UsageError`.
struct SolveOptions {
  /// Scales the diffusion time (the paper's m). More is smoother and slower.
  double smoothing = 1;
  unsigned admm_iterations = 1;
  /// ADMM's penalty, the paper's µ.
  double penalty = 100;

  Preset preset = Preset::kDefault;
  Formulation formulation = Formulation::kEdge;
  /// The paper preset's Gauss-Seidel sweeps.
  unsigned heat_sweeps = 1000;
  /// A stage ends early once its residuals are within its tolerance; 0 never ends it early.
  double heat_tolerance = 0;
  double admm_tolerance = 0;
  /// The sweeps, and the iterations, between two such checks. Each costs a pass over the disk.
  unsigned heat_check_interval = 20;
  unsigned admm_check_interval = 10;
  /// ADMM also makes the integral vanish round every handle and hole, and between the sources.
  bool cycle_constraints = false;
  bool source_constraints = false;

  /// Vertices farther away are at infinity, and the work follows the area within this radius.
  double max_distance = std::numeric_limits<double>::infinity();
  /// Finds each vertex's nearest source, or -1. A `label_file` and a mesh as output imply it.
  bool labels = false;
  /// Where the labels go: .npy (int32), .txt, .gii or .tif.
  std::filesystem::path label_file;
  Layout layout = Layout::kDense;

  Method method = Method::kAuto;
  /// No vertex is off by more than this share of its exact distance: from 1e-6 to 0.1. Unset, the
  /// wavefront takes 0.001.
  std::optional<double> tolerance;
  /// The exact polyhedral distance, to rounding.
  bool exact = false;

  /// A positive cost per unit length, linear between the vertices; infinity is a barrier. The
  /// result is then the least total cost, as is `max_distance`. It chooses the heat method.
  VertexValues cost;

  /// The paper's settings.
  static SolveOptions paper() {
    SolveOptions options;
    options.preset = Preset::kPaper;
    options.admm_iterations = 10;
    return options;
  }
};

struct RenderOptions {
  enum class Axis { kX, kY, kZ };
  /// From pale yellow at the sources: through green to blue, or through orange to violet.
  /// Viridis runs as in Matplotlib, from violet at the sources to yellow.
  enum class ColourMap { kLagoon, kEmber, kViridis };

  unsigned width = 1600;
  unsigned height = 1200;
  /// The camera's angles in degrees, round the up axis and above the horizon. By default it looks
  /// at the sources, and a flat mesh is seen from above.
  std::optional<double> azimuth;
  std::optional<double> elevation;
  std::optional<Axis> up;
  double zoom = 1;
  /// About this many, at round distances; 0 draws none.
  unsigned isolines = 30;
  ColourMap colour_map = ColourMap::kLagoon;
  bool legend = true;
};

/// How far the iterations of a solve went. A residual that was not measured is empty.
struct Convergence {
  unsigned heat_sweeps = 0;  ///< 0 under the default preset, whose heat always converges.
  std::optional<double> heat_residual;
  unsigned admm_iterations = 0;
  std::optional<double> primal_residual;
  std::optional<double> dual_residual;
  uint64_t cycle_constraints = 0;
  uint64_t source_constraints = 0;
  /// False if a tolerance was asked for and not reached.
  bool converged = true;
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
  /// The paper's τ, from 0 to 1 for equilateral faces: as read, and of the intrinsic faces.
  std::optional<double> quality;
  std::optional<double> flipped_quality;
  /// The mean absolute angle defect of the vertices, in radians.
  std::optional<double> roughness;
  /// The share of the triangles that are stretched, from 0 to 1.
  std::optional<double> stretched_share;
  /// Boundary vertices that coincide with others to within rounding, so that paths go round a
  /// crack. Unknown for a cache of format 1 or 2.
  std::optional<uint64_t> crack_vertices;
  /// If there are any: a `PreprocessOptions::weld` that closes the cracks.
  std::optional<double> crack_weld;
  std::optional<RasterInfo> raster;  ///< If it is from a GeoTIFF.
  std::string structure;  ///< GIFTI's name for the part of the body, such as "CortexLeft".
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
  Convergence convergence;
  /// The method that ran; `kAuto` if the call solved nothing.
  Method method = Method::kAuto;
  /// After the wavefront: the bound on every vertex's relative error, 0 if it was exact.
  std::optional<double> tolerance;
  /// After the heat method: the mean relative error to expect on this mesh. It is no bound.
  std::optional<double> expected_error;
  /// The shape of a matrix; or the number of pairs, and 0.
  uint64_t rows = 0;
  uint64_t columns = 0;
  /// After a path with a cost: the integral of the cost along it.
  std::optional<double> path_cost;
};

struct Distances {
  std::vector<float> values;    ///< By vertex.
  std::vector<int32_t> labels;  ///< Likewise, if `SolveOptions::labels` asks for them.
  Report report;
};

/// A polyline on the surface as it was read, from a vertex to its nearest source.
struct GeodesicPath {
  std::vector<std::array<double, 3>> points;
  double length = 0;
  Report report;
};

/// Everything in one call. Without sources it takes vertex 0. The arrays, given and returned, do
/// not count against `Resources::memory`. Scratch defaults to the system's temporary directory.
ISOFRONT_EXPORT Distances distance(const MeshView& mesh, const Sources& sources = {},
                                   const PreprocessOptions& preprocess_options = {},
                                   const SolveOptions& solve_options = {},
                                   const Resources& resources = {});

/// Reads a mesh file ("-" for standard input) and writes the cache directory, replacing an earlier
/// cache atomically. Without sources it takes vertex 0.
ISOFRONT_EXPORT Report preprocess(const std::filesystem::path& mesh,
                                  const std::filesystem::path& cache, const Sources& sources = {},
                                  const PreprocessOptions& options = {},
                                  const Resources& resources = {});
ISOFRONT_EXPORT Report preprocess(const MeshView& mesh, const std::filesystem::path& cache,
                                  const Sources& sources = {},
                                  const PreprocessOptions& options = {},
                                  const Resources& resources = {});

/// Writes one distance per vertex of the mesh file, in its order, to `output`: .npy, .txt, .gii,
/// for a raster .tif, or the mesh with them as .ply, .vtu or .vtp. Without sources it takes the
/// cache's. It never writes to the cache.
ISOFRONT_EXPORT Report solve(const std::filesystem::path& cache,
                             const std::filesystem::path& output, const Sources& sources = {},
                             const SolveOptions& options = {}, const Resources& resources = {});

/// `preprocess` and `solve` on a temporary cache.
ISOFRONT_EXPORT Report run(const std::filesystem::path& mesh, const std::filesystem::path& output,
                           const Sources& sources = {},
                           const PreprocessOptions& preprocess_options = {},
                           const SolveOptions& solve_options = {}, const Resources& resources = {});

/// The shortest path from `vertex` to the nearest of the `sources`, or of the cache's. A `field`
/// (any output of `solve` but .ply) that was solved for those sources spares solving again. Scratch
/// defaults to the working directory.
ISOFRONT_EXPORT GeodesicPath shortest_path(const std::filesystem::path& cache, uint64_t vertex,
                                           const Sources& sources = {},
                                           const std::filesystem::path& field = {},
                                           const SolveOptions& options = {},
                                           const Resources& resources = {});

/// Draws a mesh file or a cache, coloured by a file of `distances`, as a PNG.
ISOFRONT_EXPORT Report render(const std::filesystem::path& surface,
                              const std::filesystem::path& distances,
                              const std::filesystem::path& picture,
                              const RenderOptions& options = {}, const Resources& resources = {});

/// Describes a mesh file, filling `Report::mesh`. Scratch defaults to the working directory.
ISOFRONT_EXPORT Report inspect_mesh(const std::filesystem::path& mesh,
                                    std::optional<double> weld = {},
                                    const Resources& resources = {});

/// Describes a cache, filling `Report::mesh` and `Report::cache`, without reading its blocks.
ISOFRONT_EXPORT Report inspect_cache(const std::filesystem::path& cache);
/// Likewise, but reads some blocks for the roughness, and all of a cache of format 1 for the
/// qualities that it does not hold. Scratch defaults to the system's temporary directory.
ISOFRONT_EXPORT Report inspect_cache(const std::filesystem::path& cache,
                                     const Resources& resources);

/// Like `inspect_cache`, but reads and checks every byte, and throws at the first damage.
ISOFRONT_EXPORT Report verify(const std::filesystem::path& cache, const Resources& resources = {});

}  // namespace isofront
