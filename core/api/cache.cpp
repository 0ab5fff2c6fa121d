#include "core/api/cache.h"

#include <fmt/core.h>

#include <algorithm>
#include <cerrno>

#include "core/export/file_order.h"
#include "core/solve/solve_levels.h"
#include "core/stream/build_stream.h"
#include "core/surface/surface.h"
#include "io/system/staging.h"

namespace isofront {
namespace {

namespace fs = std::filesystem;

/// How often to try again when the directory is replaced while its files are being opened.
constexpr int kOpenAttempts = 3;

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

}  // namespace

Cache Cache::open(const io::Path& directory) {
  auto [as_read, patches, scales, levels] = open_files(directory);
  auto as_read_file = std::make_unique<AsReadFile>(std::move(as_read));
  auto store = std::make_unique<MeshStore>(
      std::move(as_read_file), std::make_unique<PatchFile>(std::move(patches)), std::move(scales));
  auto stream = std::make_unique<LevelStream>(std::move(levels), *store);
  return {std::move(store), std::move(stream)};
}

void Cache::check_replaceable(const io::Path& path) {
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

bool Cache::has_stream_for(const Sources& sources) const {
  if (!stream) return false;
  const Sources& own = stream->sources();
  return sources.empty() || (sources.boundary == own.boundary && sources.vertices == own.vertices &&
                             sources.points == own.points);
}

uint64_t Cache::least_memory(const Sources& sources) const {
  size_t budget = 0;
  if (stream) budget = least_solve_budget(*stream) + Seeds::bytes_for(stream->sources());
  // The new stream is not known yet. It can have a block that is a whole patch.
  if (!has_stream_for(sources)) budget = std::max(budget, 2 * least_stream_budget(*store, sources));
  return Workspace::memory_for(table_bytes() + FileOrder::least_budget(store->vertices()) + budget);
}

size_t Cache::table_bytes() const {
  return store->table_bytes() + (stream ? stream->table_bytes() : 0);
}

void Cache::verify(Workspace& work) const {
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
  read_all(stream->stencils(pager), stream->count(), stream->task_bytes());
  read_all(stream->meshes(pager), stream->count(), stream->task_bytes());
  read_all(stream->file_ids(pager), stream->count(), stream->task_bytes());
}

CacheInfo describe(const Cache& cache, const LevelStream& stream) {
  const io::BlockFile& kept = cache.stream ? cache.stream->file() : stream.file();
  return {.format_version = kept.version(),
          .compression =
              cache.store->summary().compressed != 0 ? Compression::kZstd : Compression::kNone,
          .sources = stream.sources(),
          .levels = stream.summary().levels,
          .widest_level = stream.summary().widest_level,
          .bytes = cache.store->file_bytes() + kept.file_bytes(),
          .stream_bytes = stream.file().file_bytes(),
          .least_memory = cache.least_memory(stream.sources())};
}

}  // namespace isofront
