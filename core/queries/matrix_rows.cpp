#include "core/queries/matrix_rows.h"

#include <cmath>

namespace isofront {
namespace {

constexpr double kEntrySortShare = 0.15;

}  // namespace

MatrixRows::MatrixRows(const io::Path& path, io::MatrixShape shape, bool symmetric, Workspace& work)
    : path_(path), shape_(shape), symmetric_(symmetric), work_(work) {
  if (io::names_sparse_matrix(path)) {
    entries_.emplace(work.scratch(), shape.rows * shape.columns, work.working_set(kEntrySortShare));
  } else {
    dense_.emplace(path, shape);
  }
}

void MatrixRows::keep(uint32_t row, uint32_t column, float distance) {
  if (symmetric_ && column < row) return;
  const bool mirrored = symmetric_ && column != row;
  finite_ += mirrored ? 2 : 1;
  largest_ = std::max(largest_, distance);
  if (!entries_) return;
  entries_->push({row, column, distance});
  if (mirrored) entries_->push({column, row, distance});
}

void MatrixRows::add(uint64_t row, uint64_t first_column, std::span<const float> distances) {
  if (dense_) dense_->write(row, first_column, distances);
  const std::lock_guard lock(mutex_);
  for (size_t i = 0; i < distances.size(); ++i) {
    if (std::isfinite(distances[i])) keep(row, first_column + i, distances[i]);
  }
}

void MatrixRows::add(uint64_t row, std::span<const Entry> entries) {
  const std::lock_guard lock(mutex_);
  for (const auto& [column, distance] : entries) keep(row, column, distance);
}

void MatrixRows::commit(Report& report) {
  report.unreached = shape_.rows * shape_.columns - finite_;
  report.largest_distance = largest_;
  work_.begin_stage("write", shape_.rows);
  if (dense_) {
    if (symmetric_) dense_->mirror_upper_triangle(work_.scratch());
    return dense_->commit();
  }
  io::SparseMatrixFile file(path_, shape_, finite_, work_.budget());
  uint32_t row = 0;
  entries_->drain([&](const Placed& entry) {
    if (const uint32_t last = std::exchange(row, entry.row); row > last) work_.advance(row - last);
    file.add(entry.row, entry.column, entry.distance);
  });
  file.commit();
}

}  // namespace isofront
