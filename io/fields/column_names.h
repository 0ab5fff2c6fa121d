// What the header of a file of sources says about its columns.
#pragma once

#include <array>
#include <optional>

#include "io/text/table.h"

namespace isofront::io {

struct IndexColumn {
  size_t place = 0;
  /// Its name, such as "index", is also what programs call a column that numbers the rows.
  bool may_number_rows = false;
};

/// The one column that is clearly named as the vertex index.
std::optional<IndexColumn> index_column(const Table& table);

/// The columns of x, y and z. There may be no z.
struct PointColumns {
  size_t x = 0;
  size_t y = 0;
  std::optional<size_t> z;
};
std::optional<PointColumns> point_columns(const Header& header);

/// Whether the line before a row of so many `numbers` heads columns, and is not just a title.
bool heads_columns(const Header& header, size_t numbers);

}  // namespace isofront::io
