// The header of a NumPy .npy file.
#pragma once

#include <bit>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "io/bytes/byte_source.h"

namespace isofront::io {

/// A number within each element of the array.
struct NpyField {
  std::string name;  ///< Empty unless the array is structured.
  char kind = 0;     ///< NumPy's letter: 'f', 'i', 'u' and so on.
  size_t width = 0;
  size_t offset = 0;
  std::endian order = std::endian::little;

  [[nodiscard]] bool is_float() const { return kind == 'f' && (width == 4 || width == 8); }
  [[nodiscard]] bool is_integer() const {
    return (kind == 'i' || kind == 'u') && (width == 4 || width == 8);
  }
  /// Any boolean, integer or floating-point type.
  [[nodiscard]] bool is_real() const;
  /// Requires a real type.
  [[nodiscard]] double value_in(const char* element) const;
};

bool is_npy(std::string_view head);

/// A header of version 1.0 for an array in C's order. `type` and `shape` are Python's literals. It
/// takes 128 bytes, or more if `bytes` says so; NumPy wants a multiple of 64.
std::string npy_header_for(std::string_view type, std::string_view shape, size_t bytes = 128);

struct NpyHeader {
  /// Consumes the header, if `source` begins with one.
  static std::optional<NpyHeader> read(ByteSource& source);

  std::string type;   ///< As written, for messages.
  std::string shape;  ///< Likewise.
  /// Empty if the type is anything but a number or a flat record of numbers.
  std::vector<NpyField> fields;
  size_t element_bytes = 0;
  /// Empty unless the array is a vector, which may be shaped as a row or a column.
  std::optional<uint64_t> length;
  std::vector<uint64_t> sides;
  /// Whether the first index runs fastest, as in Fortran. Never for a vector.
  bool column_major = false;

  [[nodiscard]] uint64_t size() const;
  /// From here on the type skips whole numbers, so an index may have been rounded already.
  [[nodiscard]] double least_inexact_integer() const;
  /// Gives each element that follows the header to `visit`, in the file's order. Throws unless
  /// they are real numbers.
  void read_numbers(ByteSource& source, const std::function<void(double)>& visit) const;
  [[nodiscard]] const NpyField* find(std::string_view name) const;
};

}  // namespace isofront::io
