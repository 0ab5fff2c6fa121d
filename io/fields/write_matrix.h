// Matrices of distances: dense as NumPy's .npy, and sparse as SciPy's .npz.
#pragma once

#include <span>
#include <string>

#include "io/fields/npz_file.h"
#include "io/system/scratch.h"

namespace isofront::io {

struct MatrixShape {
  uint64_t rows;
  uint64_t columns;
};

/// Throws a `UsageError` unless the extension is that of a matrix.
bool names_sparse_matrix(const Path& path);

/// float32, row by row.
class DenseMatrixFile {
 public:
  /// Throws unless the disk has room.
  DenseMatrixFile(const Path& path, MatrixShape shape);

  /// Thread-safe.
  void write(uint64_t row, uint64_t first_column, std::span<const float> values) const;
  /// Overwrites what lies below the diagonal of a square matrix. Advances by one for each row.
  void mirror_upper_triangle(const Scratch& scratch) const;
  void commit() { staged_.commit(); }

 private:
  [[nodiscard]] uint64_t offset_of(uint64_t row, uint64_t column) const {
    return start_ + (row * shape_.columns + column) * sizeof(float);
  }

  MatrixShape shape_;
  StagedFile staged_;
  uint64_t start_;
};

/// Compressed sparse rows, as `scipy.sparse.save_npz` writes them.
class SparseMatrixFile {
 public:
  /// Throws unless the disk has room for so many `entries`.
  SparseMatrixFile(const Path& path, MatrixShape shape, uint64_t entries, Budget& budget);

  /// By rising row, and then column.
  void add(uint64_t row, uint64_t column, float value);
  void commit();

 private:
  void add_index(NpzFile::Member& member, uint64_t index) const;

  MatrixShape shape_;
  bool wide_;
  NpzFile file_;
  NpzFile::Member& starts_;
  NpzFile::Member& columns_;
  NpzFile::Member& values_;
  uint64_t rows_begun_ = 0;
  uint64_t added_ = 0;
};

}  // namespace isofront::io
