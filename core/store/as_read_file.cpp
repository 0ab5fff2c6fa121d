#include "core/store/as_read_file.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "core/store/stored_metadata.h"
#include "io/bytes/scalar.h"

namespace isofront {
namespace {

constexpr size_t kBlocksPerPatch = 2;

/// NaN fails the comparison too.
template <class T>
bool all_finite(std::span<const T> values) {
  T failed = 0;
  for (const T value : values)
    failed = std::abs(value) <= std::numeric_limits<T>::max() ? failed : 1;
  return failed == 0;
}

}  // namespace

PatchGeometry PatchGeometry::read(io::BlockReader& reader) {
  PatchGeometry geometry;
  for (Coordinates& axis : geometry.axes) {
    if (io::BlockReader(reader).next_raw().entry.width == sizeof(float)) {
      axis.floats = reader.next<float>();
    } else {
      axis.doubles = reader.next<double>();
    }
  }
  for (auto& corner : geometry.corners) corner = reader.next<uint16_t>();
  return geometry;
}

void PatchGeometry::check(size_t vertices) const {
  for (const auto& [floats, doubles] : axes) {
    io::require(
        floats.size() + doubles.size() == vertices && all_finite(floats) && all_finite(doubles),
        "a vertex has no position");
  }
  for (const auto& corner : corners) {
    io::require(corner.size() == triangles() && io::Indices(corner).all_below(vertices),
                "a triangle has a corner outside its patch");
  }
}

void FileIds::check(size_t count, uint64_t vertices) const {
  size_t valid = 0;
  for (const FileId id : ids)
    valid += static_cast<uint32_t>(id) < vertices || id == kSteiner ? 1 : 0;
  io::require(ids.size() == count && valid == count, "a vertex has no place in the mesh file");
}

AsReadWriter::Patch AsReadWriter::pack(std::span<const PlacedVertex> vertices,
                                       std::span<const PatchTriangle> triangles,
                                       const Box& box) const {
  std::vector<FileId> ids(vertices.size());
  std::ranges::transform(vertices, ids.begin(), &PlacedVertex::id);

  io::BlockBuilder geometry;
  std::array<std::vector<double>, 3> doubles;
  std::array<std::vector<float>, 3> floats;
  for (size_t axis = 0; axis < 3; ++axis) {
    doubles[axis].resize(vertices.size());
    for (size_t v = 0; v < vertices.size(); ++v) doubles[axis][v] = vertices[v].point[axis];
    if (std::ranges::all_of(doubles[axis], io::fits_float)) {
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
  return {{io::BlockBuilder().add(ids), compress_},
          {geometry, compress_},
          static_cast<uint32_t>(vertices.size()),
          box};
}

void AsReadWriter::add(const Patch& patch) {
  writer_.append(patch.ids);
  writer_.append(patch.geometry);
  patches_.add(patch.vertices);
  boxes_.push_back(patch.box);
}

void AsReadWriter::add_crossing(const StoreTriangle& triangle, const std::array<Point, 3>& points) {
  crossing_.push(triangle);
  Box& box = boxes_[patches_.find(owning_corner(triangle))];
  for (const Point& point : points) box.add(point);
}

io::File AsReadWriter::finish(uint64_t triangles, const io::Spill<Alias>& aliases,
                              const io::MeshMetadata& metadata, Workspace& work) && {
  const io::Grant boxes = work.budget().take(2 * boxes_.size() * sizeof(Box), "the patches' boxes");
  AsReadSummary summary{.vertices = patches_.total(),
                        .triangles = triangles,
                        .aliases = aliases.size(),
                        .patches = patches_.count(),
                        .crossing_blocks = patches_.count()};
  const auto runs = [this](const auto& visit) { crossing_.for_each_run(visit); };
  write_crossings(runs, patches_, writer_, compress_, work);
  aliases.for_each_run([&](std::span<const Alias> run) {
    writer_.append({io::BlockBuilder().add(run), compress_});
    ++summary.alias_blocks;
  });
  io::BlockBuilder last;
  StoredRaster raster;
  add_metadata(metadata, raster, last.add_record(summary).add(boxes_));
  writer_.append({last, false});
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
    indexed_ = !reader.done();
    io::require(!indexed_ || (reader.next<Box>().size() == patches && crossing_blocks == patches),
                "its summary miscounts its patches");
    metadata_ = read_metadata(reader, vertices);
  });
}

io::Array<Box> AsReadFile::boxes(io::Budget& budget) const {
  io::Array<Box> boxes(budget, summary_.patches, "the patches' boxes");
  const io::Grant block = budget.take(file_.footprint(file_.count() - 1), "the patches' boxes");
  file_.read_summary([&](io::BlockReader& reader) {
    (void)reader.next_record<AsReadSummary>();
    const auto stored = reader.next<Box>();
    io::require(stored.size() == boxes.size(), "its summary miscounts its patches");
    for (const Box& box : stored) {
      io::require(box == Box() || (all_finite<double>(box.low) && all_finite<double>(box.high)),
                  "a patch has no box");
    }
    std::ranges::copy(stored, boxes.begin());
  });
  return boxes;
}

io::PagedBlocks<Crossings>::Selection AsReadFile::crossings() const {
  return {file_, summary_.crossing_blocks, kBlocksPerPatch * summary_.patches};
}

void AsReadFile::for_each_crossing_run(
    const std::function<void(std::span<const StoreTriangle>)>& visit) const {
  for (size_t run = 0; run < summary_.crossing_blocks; ++run) {
    (void)file_.load(crossings().first + run, [&](std::span<const std::byte> bytes) {
      const auto triangles = io::BlockReader(bytes).next<StoreTriangle>();
      for (const StoreTriangle& triangle : triangles)
        io::require(owning_corner(triangle) < summary_.vertices, "a corner is out of range");
      visit(triangles);
    });
  }
}

io::PagedBlocks<FileIds> AsReadFile::file_ids(io::Pager& pager,
                                              std::function<size_t(size_t)> size_of) const {
  return {
      pager,
      {file_, summary_.patches, 0, kBlocksPerPatch},
      [this, size_of = std::move(size_of)](size_t patch, const FileIds& ids) {
        // Unlike a block of the stream, these patches have no Steiner vertices.
        const std::span numbers(reinterpret_cast<const uint32_t*>(ids.ids.data()), ids.ids.size());
        io::require(
            numbers.size() == size_of(patch) && io::Indices(numbers).all_below(summary_.vertices),
            "a vertex has no place in the mesh file");
      }};
}

io::PagedBlocks<PatchGeometry> AsReadFile::geometry(io::Pager& pager,
                                                    std::function<size_t(size_t)> size_of) const {
  return {pager,
          {file_, summary_.patches, 1, kBlocksPerPatch},
          [size_of = std::move(size_of)](size_t patch, const PatchGeometry& geometry) {
            geometry.check(size_of(patch));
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
