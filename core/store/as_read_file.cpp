#include "core/store/as_read_file.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace isofront {
namespace {

constexpr size_t kBlocksPerPatch = 2;

bool is_float(double value) {
  return std::abs(value) <= std::numeric_limits<float>::max() && static_cast<float>(value) == value;
}

/// Writes the records as blocks of one array each, and returns how many.
template <class T>
uint64_t append_runs(io::BlockWriter& writer, const io::Spill<T>& records, bool compress) {
  uint64_t blocks = 0;
  records.for_each_run([&](std::span<const T> run) {
    writer.append({io::BlockBuilder().add(run), compress});
    ++blocks;
  });
  return blocks;
}

}  // namespace

void FileIds::check(size_t count, uint64_t vertices) const {
  size_t valid = 0;
  for (const FileId id : ids)
    valid += static_cast<uint32_t>(id) < vertices || id == kHidden ? 1 : 0;
  io::require(ids.size() == count && valid == count, "a vertex has no place in the mesh file");
}

AsReadWriter::Patch AsReadWriter::pack(std::span<const PlacedVertex> vertices,
                                       std::span<const PatchTriangle> triangles) const {
  std::vector<FileId> ids(vertices.size());
  std::ranges::transform(vertices, ids.begin(), &PlacedVertex::id);

  io::BlockBuilder geometry;
  std::array<std::vector<double>, 3> doubles;
  std::array<std::vector<float>, 3> floats;
  for (size_t axis = 0; axis < 3; ++axis) {
    doubles[axis].resize(vertices.size());
    for (size_t v = 0; v < vertices.size(); ++v) doubles[axis][v] = vertices[v].point[axis];
    if (std::ranges::all_of(doubles[axis], is_float)) {
      floats[axis].assign(doubles[axis].begin(), doubles[axis].end());
      geometry.add(floats[axis]);
    } else {
      geometry.add(doubles[axis]);
    }
  }
  std::array<std::vector<uint16_t>, 3> corners;
  for (size_t i = 0; i < 3; ++i) {
    corners[i].resize(triangles.size());
    for (size_t t = 0; t < triangles.size(); ++t) corners[i][t] = triangles[t][i];
    geometry.add(corners[i]);
  }
  return {{io::BlockBuilder().add(ids), compress_}, {geometry, compress_}};
}

void AsReadWriter::add(const Patch& patch) {
  writer_.append(patch.ids);
  writer_.append(patch.geometry);
  ++summary_.patches;
}

io::File AsReadWriter::finish(uint64_t vertices, uint64_t triangles,
                              const io::Spill<Alias>& aliases) && {
  summary_.vertices = vertices;
  summary_.triangles = triangles;
  summary_.aliases = aliases.size();
  summary_.crossing_blocks = append_runs(writer_, crossing_, compress_);
  summary_.alias_blocks = append_runs(writer_, aliases, compress_);
  writer_.append({io::BlockBuilder().add_record(summary_), false});
  return std::move(writer_).finish();
}

AsReadFile::AsReadFile(io::File file) : file_(std::move(file)) {
  file_.read_summary([&](io::BlockReader& reader) {
    summary_ = reader.next_record<AsReadSummary>();
    const auto& [vertices, triangles, aliases, patches, crossing_blocks, alias_blocks] = summary_;
    io::require(vertices <= kMostVertices &&
                    std::max({patches, crossing_blocks, alias_blocks}) < file_.count() &&
                    kBlocksPerPatch * patches + crossing_blocks + alias_blocks + 1 == file_.count(),
                "its summary miscounts its blocks");
  });
}

io::PagedBlocks<FileIds> AsReadFile::file_ids(io::Pager& pager,
                                              std::function<size_t(size_t)> size_of) const {
  return {pager,
          {file_, summary_.patches, 0, kBlocksPerPatch},
          [this, size_of = std::move(size_of)](size_t patch, const FileIds& ids) {
            ids.check(size_of(patch), summary_.vertices);
          }};
}

void AsReadFile::for_each_alias_run(
    const std::function<void(std::span<const Alias>)>& visit) const {
  FileId last{};
  for (size_t block = file_.count() - 1 - summary_.alias_blocks; block + 1 < file_.count();
       ++block) {
    (void)file_.load(block, [&](std::span<const std::byte> bytes) {
      const auto run = io::BlockReader(bytes).next<Alias>();
      for (const Alias& alias : run) {
        io::require(last <= alias.original && alias.original < alias.copy &&
                        static_cast<uint32_t>(alias.copy) < summary_.vertices,
                    "a welded vertex is out of order");
        last = alias.original;
      }
      visit(run);
    });
  }
}

}  // namespace isofront
