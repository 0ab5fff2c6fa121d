// A cache: a mesh store, and the level stream for the sources that it was made with.
#pragma once

#include "core/store/roughness.h"
#include "core/stream/level_stream.h"

namespace isofront {

inline constexpr std::array kCacheFileNames = {kAsReadName, kPatchName, kScaleName, kStreamName};

struct CacheFiles {
  std::unique_ptr<MeshStore> store;
  std::unique_ptr<LevelStream> stream;  ///< A temporary cache may have none.
  std::optional<Roughness> roughness;   ///< Where it has been measured already.

  /// Opens all files at once, so that replacing the directory does not disturb a solve.
  static CacheFiles open(const io::Path& directory);
  /// Throws unless `path` is absent, empty, or holds nothing but a cache's files.
  static void check_replaceable(const io::Path& path);

  /// The least cap on resident memory for a solve from `sources`; none means the cache's.
  [[nodiscard]] uint64_t least_memory(const Sources& sources) const;
  /// Its two parts. A call's `Workspace` must be given the second.
  [[nodiscard]] size_t least_budget(const Sources& sources) const;
  [[nodiscard]] uint64_t list_bytes(const Sources& sources) const;
  /// What a refusal names: a budget that will do, whatever a stream that is not cut yet comes to.
  [[nodiscard]] size_t enough_budget(const Sources& sources, Method method) const;
  [[nodiscard]] bool has_stream_for(const Sources& sources) const;
  [[nodiscard]] size_t table_bytes() const;
  /// Reads every block, and throws at the first that is damaged.
  void verify(Workspace& work) const;
};

/// What the copies of a call's lists take: of the sources `given` to it, and its cache's `own`.
uint64_t source_list_bytes(const Sources& given, const Sources& own = {});

/// The budgets that the stages after the store will need, as far as the count of vertices tells.
struct Forecast {
  size_t least = 0;   ///< Below this the call is refused, before its long work begins.
  size_t enough = 0;  ///< What a refusal names.
};

/// For making a level stream from `sources` and solving it.
Forecast forecast_solve(uint64_t vertices, const Sources& sources);

/// The cache's figures, for a solve from `sources` that needs no stream.
CacheInfo describe(const CacheFiles& cache, const Sources& sources);
/// The cache's figures, with the sources and the levels of `stream`.
CacheInfo describe(const CacheFiles& cache, const LevelStream& stream);

}  // namespace isofront
