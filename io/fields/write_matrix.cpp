#include "io/fields/write_matrix.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "io/fields/npy_header.h"
#include "io/mesh/output_formats.h"

namespace isofront::io {

bool names_sparse_matrix(const Path& path) {
  return output_format(path, Content::kMatrix).extension == ".npz";
}

DenseMatrixFile::DenseMatrixFile(const Path& path, MatrixShape shape)
    : shape_(shape), staged_(path) {
  const std::string header =
      npy_header_for("'<f4'", fmt::format("({}, {})", shape.rows, shape.columns));
  start_ = header.size();
  const uint64_t values = std::min(shape.rows * shape.columns, UINT64_MAX / 8);
  require_disk(directory_of(path), start_ + values * sizeof(float),
               fmt::format("a dense matrix of {} by {}", shape.rows, shape.columns));
  staged_.file().write_at(0, std::as_bytes(std::span(header)));
}

void DenseMatrixFile::write(uint64_t row, uint64_t first_column,
                            std::span<const float> values) const {
  staged_.file().write_at(offset_of(row, first_column), std::as_bytes(values));
}

void DenseMatrixFile::mirror_upper_triangle(const Scratch& scratch) const {
  // A row of a tile is a page of the disk. The padding keeps its columns apart in the CPU's cache.
  constexpr uint64_t kSide = 1024;
  constexpr uint64_t kPitch = kSide + 16;
  const uint64_t size = shape_.rows;
  const Array<float> tile(scratch.budget, std::min(kSide, size) * kPitch, "a tile of the matrix");
  std::array<float, kSide> line{};
  for (uint64_t top = 0; top < size; top += kSide) {
    const uint64_t height = std::min(kSide, size - top);
    for (uint64_t left = top; left < size; left += kSide) {
      const uint64_t width = std::min(kSide, size - left);
      for (uint64_t i = 0; i < height; ++i) {
        staged_.file().read_at(offset_of(top + i, left),
                               std::as_writable_bytes(tile.span().subspan(i * kPitch, width)));
      }
      for (uint64_t j = 0; j < width; ++j) {
        const uint64_t count = left == top ? j : height;
        for (uint64_t i = 0; i < count; ++i) line[i] = tile[i * kPitch + j];
        write(left + j, top, std::span(line).first(count));
      }
      scratch.advance(0);
    }
    scratch.advance(height);
  }
}

SparseMatrixFile::SparseMatrixFile(const Path& path, MatrixShape shape, uint64_t entries,
                                   Budget& budget)
    : shape_(shape),
      wide_(std::max({shape.rows, shape.columns, entries}) > INT32_MAX),
      file_(path, budget),
      starts_(file_.add("indptr", wide_ ? "<i8" : "<i4", wide_ ? 8 : 4, shape.rows + 1)),
      columns_(file_.add("indices", wide_ ? "<i8" : "<i4", wide_ ? 8 : 4, entries)),
      values_(file_.add("data", "<f4", sizeof(float), entries)) {
  file_.add("shape", "<i8", sizeof(uint64_t), 2).append(std::array{shape.rows, shape.columns});
  file_.add("format", "|S3", 3, {}).append(std::array{'c', 's', 'r'});
  file_.add("_is_array", "|b1", 1, {}).append(uint8_t{1});
  require_disk(directory_of(path), file_.bytes(), "the matrix");
}

void SparseMatrixFile::add_index(NpzFile::Member& member, uint64_t index) const {
  wide_ ? member.append(index) : member.append(static_cast<uint32_t>(index));
}

void SparseMatrixFile::add(uint64_t row, uint64_t column, float value) {
  for (; rows_begun_ <= row; ++rows_begun_) add_index(starts_, added_);
  add_index(columns_, column);
  values_.append(value);
  ++added_;
}

void SparseMatrixFile::commit() {
  for (; rows_begun_ <= shape_.rows; ++rows_begun_) add_index(starts_, added_);
  file_.commit();
}

}  // namespace isofront::io
