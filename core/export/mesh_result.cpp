#include "core/export/mesh_result.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <stdexcept>

#include "core/surface/points_in_file_order.h"
#include "core/surface/surface.h"
#include "io/bytes/scalar.h"
#include "io/external/buckets.h"
#include "io/external/spill_cursor.h"
#include "io/fields/write_distances.h"
#include "io/image/colour.h"
#include "io/mesh/field_layout.h"

namespace isofront {
namespace {

/// The share of the budget for the store's blocks.
constexpr double kSurfaceShare = 0.15;
/// Records per write.
constexpr size_t kRun = 16 * io::kKiB;

/// Gathers elements into runs, and writes each run to all of its columns.
template <class Element>
class ColumnWriter {
 public:
  ColumnWriter(const io::File& file, std::span<const io::Column<Element>> columns, Workspace& work)
      : file_(file),
        columns_(columns),
        work_(work),
        run_(work.budget(), kRun, "a write buffer"),
        bytes_(work.budget(), kRun * io::FieldLayout::kMostRecordBytes, "a write buffer") {}

  void push(const Element& element) {
    if (held_ == kRun) flush();
    run_[held_++] = element;
  }

  /// Returns how many elements there were.
  uint64_t finish() {
    flush();
    return written_;
  }

 private:
  void flush() {
    for (const io::Column<Element>& column : columns_) {
      for (size_t i = 0; i < held_; ++i) {
        column.encode(run_[i], written_ + i, &bytes_[i * column.bytes]);
      }
      const uint64_t offset = column.offset + written_ * column.bytes;
      file_.write_at(offset, std::as_bytes(bytes_.span().first(held_ * column.bytes)));
      // In whole steps: a page that is on its way to the disk would hold up the next write.
      const uint64_t end = (offset + held_ * column.bytes) / kSyncStep * kSyncStep;
      if (end > offset) file_.write_behind(end - kSyncStep, kSyncStep);
    }
    written_ += std::exchange(held_, 0);
    work_.advance(0);
  }

  static constexpr uint64_t kSyncStep = 4 * io::kMiB;

  const io::File& file_;
  std::span<const io::Column<Element>> columns_;
  Workspace& work_;
  io::Array<Element> run_;
  io::Array<char> bytes_;
  size_t held_ = 0;
  uint64_t written_ = 0;
};

/// Calls `visit` on one patch at a time, in order, while other threads read the next ones.
template <class Visit>
void for_each_patch_in_order(const MeshStore& store, Workspace& work, Visit visit) {
  Surface(store, work, kSurfaceShare)
      .for_each_patch(0, [&](size_t /*index*/, SurfacePatch&& patch) {
        return [&visit, patch = std::move(patch)] { visit(patch); };
      });
}

void write_vertices(PointsInFileOrder points, const io::Spill<MeshResult::Value>& values,
                    float largest, ColumnWriter<io::FieldVertex> writer, Workspace& work) {
  constexpr size_t kShades = 1024;
  const ColourRamp ramp(RenderOptions().colour_map);
  std::array<std::array<uint8_t, 3>, kShades + 1> colours{};
  for (size_t i = 0; i < kShades; ++i) colours[i] = to_bytes(encode(ramp.of(i, kShades - 1)));
  colours[kShades] = to_bytes(encode(kUnreachedGrey));
  const double shades_per_unit = largest > 0 ? (kShades - 1.0) / largest : 0;

  io::SpillCursor cursor(values, work.budget());
  uint64_t count = 0;
  points.drain([&](const Point& point) {
    const auto [distance, label] = cursor.next();
    const size_t shade = distance <= largest ? std::lrint(distance * shades_per_unit) : kShades;
    writer.push({point, distance, label, std::min(distance, largest), colours[shade]});
    if (++count % kRun == 0) work.advance();
  });
  writer.finish();
}

void write_triangles(const MeshStore& store, ColumnWriter<Triangle> writer, Workspace& work) {
  for_each_patch_in_order(store, work, [&](const SurfacePatch& patch) {
    for (const auto& [a, b, c] : patch.triangles) {
      writer.push({patch.ids[a], patch.ids[b], patch.ids[c]});
    }
  });
  if (writer.finish() != store.as_read().summary().triangles) {
    store.as_read().file().fail("its summary miscounts its triangles");
  }
}

}  // namespace

bool is_mesh_result(const io::Path& path) {
  return io::find_output_format(path, io::Content::kMeshWithValues) != nullptr;
}

MeshResult::MeshResult(const MeshStore& store, io::Path output, Workspace& work)
    : store_(store),
      output_(std::move(output)),
      format_(io::output_format(output_, io::Content::kMeshWithValues)),
      work_(work),
      values_(work.scratch()) {}

uint64_t MeshResult::disk_bytes(const MeshStore& store) {
  const io::FieldShape shape{store.vertices(), store.as_read().summary().triangles, true};
  uint64_t file_bytes = 0;
  for (const io::OutputFormat& format : io::output_formats()) {
    if (format.layout != nullptr)
      file_bytes = std::max(file_bytes, format.layout(shape).file_bytes);
  }
  return file_bytes + store.vertices() * (sizeof(Value) + sizeof(OrderRestorer<Point>::Record));
}

size_t MeshResult::least_budget(const MeshStore& store) {
  // The buckets' share must have a least chunk for every slice.
  const double point_bytes = static_cast<double>(store.vertices()) * sizeof(Point);
  const double for_slices =
      std::sqrt(point_bytes * io::Buckets<Value>::kLeastChunkBytes /
                (PointsInFileOrder::kSliceShare * PointsInFileOrder::kBucketShare));
  constexpr size_t kBufferBytes = 2 * io::kMiB;
  return std::max(static_cast<size_t>(for_slices),
                  2 * (kBufferBytes + store.patches().task_bytes()));
}

void MeshResult::append(std::span<const float> distances, std::span<const int32_t> labels) {
  if (labels.size() != distances.size()) throw std::logic_error("a distance has no label");
  for (size_t i = 0; i < distances.size(); ++i) {
    values_.push({distances[i], labels[i]});
    if (std::isfinite(distances[i])) largest_ = std::max(largest_, distances[i]);
  }
}

io::StagedFile MeshResult::finish() {
  const AsReadSummary& mesh = store_.as_read().summary();
  if (values_.size() != mesh.vertices) {
    throw std::logic_error(
        fmt::format("{} distances were written, not {}", values_.size(), mesh.vertices));
  }
  work_.begin_stage("write mesh", 2 * mesh.patches + mesh.vertices / kRun);
  PointsInFileOrder points(store_, work_);
  for_each_patch_in_order(store_, work_, [&](const SurfacePatch& patch) { points.add(patch); });

  const io::FieldShape shape{mesh.vertices, mesh.triangles, points.need_doubles()};
  const io::FieldLayout layout = format_.layout(shape);
  io::StagedFile staged(output_);
  for (const auto& [offset, bytes] : layout.literals) {
    staged.file().write_at(offset, std::as_bytes(std::span(bytes)));
  }
  write_vertices(std::move(points), values_, largest_,
                 {staged.file(), layout.vertex_columns, work_}, work_);
  write_triangles(store_, {staged.file(), layout.triangle_columns, work_}, work_);
  return staged;
}

}  // namespace isofront
