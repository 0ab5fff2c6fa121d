// Many queries on one cache, and isolines.
#pragma once

#include <memory>

#include "isofront/isofront.h"

namespace isofront {

class Session;

/// The vertices at a finite distance, by rising index.
struct SparseDistances {
  std::vector<uint32_t> vertices;
  std::vector<float> values;
  std::vector<int32_t> labels;  ///< If `SolveOptions::labels` asks for them.
  Report report;
};

/// A cache that stays open. What a query has read stays resident for the next one with the same
/// `memory`, `threads` and `scratch`, so a small query costs only its own area.
///
/// Calls on one object wait for each other; for several at once, open several. Arrays, given and
/// returned, do not count against `Resources::memory`. Scratch defaults to the output's directory,
/// or else to the system's temporary one.
class ISOFRONT_EXPORT Cache {
 public:
  explicit Cache(const std::filesystem::path& directory);
  Cache(Cache&&) noexcept;
  Cache& operator=(Cache&&) noexcept;
  ~Cache();

  /// As `inspect_cache`.
  [[nodiscard]] Report info() const;

  /// Without sources, both take the cache's.
  Distances solve(const Sources& sources = {}, const SolveOptions& options = {},
                  const Resources& resources = {});
  /// With source vertices and a small `max_distance`, its time does not depend on the mesh's size.
  SparseDistances solve_sparse(const Sources& sources, const SolveOptions& options,
                               const Resources& resources = {});

  /// Writes a row per source, in the order of their labels, and a column per target. Either list
  /// stands for all vertices if it is empty. .npy is dense; .npz is SciPy's sparse format, and
  /// needs a `max_distance`. Where the two lists are the same, the matrix is symmetric.
  /// `Report::unreached` counts the entries that are infinite or left out.
  Report matrix(const std::filesystem::path& output, const Sources& sources = {},
                std::span<const uint64_t> targets = {}, const SolveOptions& options = {},
                const Resources& resources = {});

  /// The distance between the two vertices of each pair.
  Distances pairs(std::span<const std::array<uint64_t, 2>> pairs, const SolveOptions& options = {},
                  const Resources& resources = {});
  /// Likewise from a file with two indices a row, to .npy or .txt.
  Report pairs(const std::filesystem::path& pairs, const std::filesystem::path& output,
               const SolveOptions& options = {}, const Resources& resources = {});

  /// Gives back the memory that is resident between queries.
  void release();

 private:
  std::unique_ptr<Session> session_;
};

/// Like `shortest_path`, but from the point of the surface that is nearest to `point`.
ISOFRONT_EXPORT GeodesicPath shortest_path_from_point(const std::filesystem::path& cache,
                                                      const std::array<double, 3>& point,
                                                      const Sources& sources = {},
                                                      const std::filesystem::path& field = {},
                                                      const SolveOptions& options = {},
                                                      const Resources& resources = {});

/// Give one of the two.
struct ContourLevels {
  std::vector<double> values;
  /// Every positive multiple of this.
  std::optional<double> every;
};

struct Isoline {
  double level = 0;
  bool closed = false;  ///< It returns to its first point, which is not repeated.
  std::vector<std::array<double, 3>> points;
};

struct Contours {
  std::vector<Isoline> lines;  ///< By rising level. Empty if they went to a file.
  uint64_t count = 0;
  uint64_t closed = 0;
  Report report;
};

/// The isolines of a file of `distances` on a mesh file or a cache, as connected polylines. With an
/// `output` (.obj, .vtp or .geojson) they go there, and may exceed memory.
ISOFRONT_EXPORT Contours contours(const std::filesystem::path& surface,
                                  const std::filesystem::path& distances,
                                  const ContourLevels& levels,
                                  const std::filesystem::path& output = {},
                                  const Resources& resources = {});

}  // namespace isofront
