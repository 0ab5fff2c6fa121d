// The rows of a distance matrix, on their way to its file.
#pragma once

#include <mutex>

#include "core/runtime/workspace.h"
#include "io/external/external_sort.h"
#include "io/fields/write_matrix.h"

namespace isofront {

/// Takes the rows in any order and from any thread. A symmetric matrix keeps what lies on and above
/// its diagonal, and mirrors that.
class MatrixRows {
 public:
  struct Entry {
    uint32_t column;
    float distance;
  };

  /// The path's extension chooses between dense and sparse.
  MatrixRows(const io::Path& path, io::MatrixShape shape, bool symmetric, Workspace& work);

  [[nodiscard]] bool is_sparse() const { return entries_.has_value(); }
  [[nodiscard]] uint64_t columns() const { return shape_.columns; }

  /// Consecutive values of a row, infinite ones too.
  void add(uint64_t row, uint64_t first_column, std::span<const float> distances);
  /// For a sparse matrix only.
  void add(uint64_t row, std::span<const Entry> entries);

  /// Fills in the report's largest distance and its count of infinite entries.
  void commit(Report& report);

 private:
  struct Placed {
    uint32_t row;
    uint32_t column;
    float distance;

    bool operator<(const Placed& other) const {
      return (uint64_t{row} << 32U | column) < (uint64_t{other.row} << 32U | other.column);
    }
  };

  /// Requires the lock.
  void keep(uint32_t row, uint32_t column, float distance);

  io::Path path_;
  io::MatrixShape shape_;
  bool symmetric_;
  Workspace& work_;
  std::optional<io::DenseMatrixFile> dense_;
  std::mutex mutex_;  // Guards all below.
  std::optional<io::ExternalSort<Placed>> entries_;
  uint64_t finite_ = 0;
  float largest_ = 0;
};

}  // namespace isofront
