#include "core/api/cache.h"

#include <fmt/format.h>

#include <algorithm>
#include <cerrno>

#include "core/export/file_order.h"
#include "core/solve/solve_levels.h"
#include "core/stream/build_stream.h"
#include "core/surface/surface.h"
#include "core/wavefront/wavefront.h"
#include "io/system/staging.h"

namespace isofront {
namespace {

namespace fs = std::filesystem;

/// How often to try again when the directory is replaced while its files are being opened.
constexpr int kOpenAttempts = 3;
/// Solving a stream that is not cut yet takes at most this many times the budget of cutting it: a
/// block can be a whole patch, and one of needles has a second stencil.
constexpr size_t kUnknownStreamFactor = 2;
/// A hub's whole tile gets a row for each of its neighbours, which can take so many times more.
constexpr size_t kHubStreamFactor = 3;

std::array<io::File, 4> open_files(const io::Path& directory) {
  for (int attempt = 1;; ++attempt) {
    const io::File folder = io::File::open(directory);
    if (folder.is_regular() || io::is_staged(fs::absolute(directory / "").parent_path())) {
      throw Error(fmt::format("{} is not a finished cache; make one with `isofront preprocess`",
                              directory.string()));
    }
    std::array<io::File, 4> files;
    std::ranges::transform(kCacheFileNames, files.begin(),
                           [&](const char* name) { return folder.open_inside(name); });
    const auto missing = std::ranges::find(files, false, &io::File::is_open);
    if (missing == files.end()) return files;
    if (attempt == kOpenAttempts) {
      throw Error(fmt::format(
          "{} is not a finished cache: it has no {}; make one with `isofront preprocess`",
          directory.string(), kCacheFileNames[missing - files.begin()]));
    }
  }
}

void describe_stream(const LevelStream& stream, CacheInfo& info) {
  info.levels = stream.summary().levels;
  info.widest_level = stream.summary().widest_level;
  info.stream_bytes = stream.file().file_bytes();
}

}  // namespace

CacheFiles CacheFiles::open(const io::Path& directory) {
  auto [as_read, patches, scales, levels] = open_files(directory);
  auto as_read_file = std::make_unique<AsReadFile>(std::move(as_read));
  auto store = std::make_unique<MeshStore>(
      std::move(as_read_file), std::make_unique<PatchFile>(std::move(patches)), std::move(scales));
  auto stream = std::make_unique<LevelStream>(std::move(levels), *store);
  return {std::move(store), std::move(stream)};
}

void CacheFiles::check_replaceable(const io::Path& path) {
  std::error_code error;
  if (!fs::exists(path, error)) return;
  const auto refuse = [&](const std::string& why) {
    throw FileError(
        EEXIST,
        fmt::format("{} is not a cache, so it will not be replaced: {}; choose another path",
                    path.string(), why));
  };
  if (!fs::is_directory(path, error)) refuse("it is a file");
  for (fs::directory_iterator entry(path, error), end; !error && entry != end;
       entry.increment(error)) {
    const std::string name = entry->path().filename();
    const bool ours = std::ranges::find(kCacheFileNames, name) != kCacheFileNames.end() &&
                      !entry->is_directory(error);
    if (!ours && !io::is_staged(name)) refuse("it holds " + name);
  }
  if (error) io::throw_system_error("list", path.string(), error.value());
}

bool CacheFiles::has_stream_for(const Sources& sources) const {
  if (!stream) return false;
  const Sources& own = stream->sources();
  return sources.empty() || (sources.boundary == own.boundary && sources.vertices == own.vertices &&
                             sources.points == own.points);
}

uint64_t CacheFiles::least_memory(const Sources& sources) const {
  return Workspace::memory_for(least_budget(sources), list_bytes(sources));
}

size_t CacheFiles::least_budget(const Sources& sources) const {
  size_t budget =
      least_wavefront_budget(*store, sources.empty() && stream ? stream->sources() : sources);
  if (stream) {
    budget = std::max(budget, least_solve_budget(*stream) + Seeds::least_budget(stream->sources()));
  }
  if (!has_stream_for(sources) || !stream->has_blocks()) {
    // An old cache must cut its own stream again, yet should solve in the memory that it did.
    const size_t factor = has_stream_for(sources) ? 1 : kUnknownStreamFactor;
    budget =
        std::max(budget, factor * least_stream_budget(*store, {}) + Seeds::least_budget(sources));
  }
  return table_bytes() + FileOrder::least_budget(store->vertices()) + budget;
}

size_t CacheFiles::enough_budget(const Sources& sources, Method method) const {
  if (method == Method::kWavefront) {
    const size_t solver = least_wavefront_budget(*store, sources);
    // A store that is built in more memory may differ a little.
    return table_bytes() + FileOrder::least_budget(store->vertices()) + solver + solver / 8;
  }
  const bool has_hubs = store->patches().task_bytes() > PatchTask().bytes_on(kFullPatch) * 5 / 4;
  const bool is_cut = has_stream_for(sources) && stream->has_blocks();
  return least_budget(sources) +
         (has_hubs && !is_cut ? kHubStreamFactor * least_stream_budget(*store, {}) : 0);
}

uint64_t CacheFiles::list_bytes(const Sources& sources) const {
  return stream ? source_list_bytes(sources, stream->sources()) : source_list_bytes(sources);
}

size_t CacheFiles::table_bytes() const {
  return store->table_bytes() + (stream ? stream->table_bytes() : 0);
}

void CacheFiles::verify(Workspace& work) const {
  const PatchFile& patches = store->patches();
  const io::Grant tables = work.budget().take(table_bytes(), "tables");
  io::Pager pager(work.budget());  // It has no capacity, so it keeps no block.
  const auto read_all = [&](auto pages, size_t count, size_t task_bytes) {
    constexpr size_t kAhead = 16;
    work.parallel_for(count, work.working_set(0.5), task_bytes, [&](size_t i) {
      if (i + kAhead < count) pages.prefetch(i + kAhead);
      (void)pages.read(i);
      work.advance();
    });
  };
  work.expect(3 * patches.count() + stream->file().count());
  verify_surface(*store, work);
  read_all(patches.meshes(pager), patches.count(), patches.task_bytes());
  read_all(store->scales(pager), patches.count(), patches.task_bytes());
  const io::BlockFile& levels = stream->file();
  if (stream->has_blocks()) {
    read_all(stream->stencils(pager), stream->count(), patches.task_bytes());
    read_all(stream->layouts(pager), stream->count(), patches.task_bytes());
    return;
  }
  work.parallel_for(levels.count(), work.working_set(0.5), patches.task_bytes(), [&](size_t block) {
    (void)levels.load(block, [](std::span<const std::byte> /*bytes*/) {});
    work.advance();
  });
}

uint64_t source_list_bytes(const Sources& given, const Sources& own) {
  const auto bytes = [](const Sources& sources) {
    return std::span(sources.vertices).size_bytes() + std::span(sources.points).size_bytes();
  };
  // A new stream has a copy of either, and so has the report or, before it, the stream's file.
  return bytes(given) + bytes(own) + 2 * std::max(bytes(given), bytes(own));
}

Forecast forecast_solve(uint64_t vertices, const Sources& sources) {
  const size_t stream = expected_stream_budget(vertices);
  const size_t rest = expected_table_bytes(vertices) + FileOrder::least_budget(vertices) +
                      Seeds::least_budget(sources);
  // The stream keeps the seeds of the points, which `bytes_for` bounds.
  const size_t point_seeds = Seeds::bytes_for({.points = sources.points});
  const size_t margin = stream / 4;  // For patches that are less full, or have more halo.
  return {stream + rest, kUnknownStreamFactor * stream + rest + point_seeds + margin};
}

CacheInfo describe(const CacheFiles& cache, const Sources& sources) {
  const MeshStore& store = *cache.store;
  CacheInfo info{
      .format_version = store.patches().file().version(),
      .compression = store.summary().compressed != 0 ? Compression::kZstd : Compression::kNone,
      .sources = sources,
      .bytes = store.file_bytes() + (cache.stream ? cache.stream->file().file_bytes() : 0),
      .least_memory = cache.least_memory(sources)};
  for (auto& [x, y, z] : info.sources.points) {
    if (z == Sources::kOnMapOrPlane && !store.metadata().raster) z = 0;
  }
  if (cache.has_stream_for(sources)) describe_stream(*cache.stream, info);
  return info;
}

CacheInfo describe(const CacheFiles& cache, const LevelStream& stream) {
  CacheInfo info = describe(cache, stream.sources());
  describe_stream(stream, info);
  if (!cache.stream) info.bytes += info.stream_bytes;
  return info;
}

}  // namespace isofront
