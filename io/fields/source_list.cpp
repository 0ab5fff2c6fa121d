#include "io/fields/source_list.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <string>

#include "io/fields/column_names.h"
#include "io/fields/freesurfer_label.h"
#include "io/fields/npy_header.h"
#include "io/fields/plain_list.h"
#include "io/fields/vertex_values.h"
#include "io/text/lines.h"
#include "io/text/words.h"
#include "isofront/error.h"

namespace isofront::io {
namespace {

constexpr std::string_view kMaskAdvice =
    "it looks like a mask, with a value per vertex; give it as --source-mask";

std::vector<uint64_t> indices_in_npy(ByteSource& source, const NpyHeader& header) {
  const NpyField* field = header.find("");
  if (field != nullptr && field->kind == 'b') source.fail(kMaskAdvice);
  if (!header.length) {
    source.fail(
        fmt::format("its shape is {}; save a vector of indices, or for coordinates use "
                    "--source-point-file and for a raster --source-mask",
                    quote(header.shape)));
  }
  const double exact = header.least_inexact_integer();
  std::vector<uint64_t> indices;
  header.read_numbers(source, [&](double value) {
    const std::optional<uint64_t> index = as_count(value);
    if (!index || value >= exact) {
      source.fail(
          fmt::format("entry {} is {}, which is not an exact vertex index; save integers, "
                      "or for a value per vertex use --source-mask",
                      indices.size(), value));
    }
    indices.push_back(*index);
  });
  return indices;
}

std::vector<uint64_t> indices_in_table(ByteSource& source, const Table& table, IndexColumn column) {
  std::vector<uint64_t> indices;
  bool numbers_rows = column.may_number_rows;
  table.read(source, [&](const Cells& cells, Place place) {
    const std::string_view cell = cells[column.place];
    try {
      indices.push_back(parse_index(cell));
    } catch (const Error& error) {
      source.fail(place, error.what());
    }
    numbers_rows &= indices[0] <= 1 && indices.back() == indices[0] + indices.size() - 1;
  });
  if (numbers_rows) {
    source.fail(Place::line(table.header_line),
                fmt::format("the column {} only numbers the rows; head the column of indices "
                            "\"vertex\", or for coordinates use --source-point-file",
                            quote(table.header.names[column.place])));
  }
  return indices;
}

std::vector<uint64_t> indices_in(ByteSource& source) {
  if (const auto header = NpyHeader::read(source)) return indices_in_npy(source, *header);
  if (is_values_format(source.peek(ByteSource::kMostPeek))) source.fail(kMaskAdvice);
  source.decode_text();
  const std::string_view head = source.peek(ByteSource::kMostPeek);
  if (is_freesurfer_label(head)) {
    std::vector<uint64_t> indices;
    read_freesurfer_label(source, [&](uint32_t vertex, Place) { indices.push_back(vertex); });
    return indices;
  }
  std::optional<IndexColumn> column;
  const auto table = Table::find(
      head, [&](const Table& found) { return (column = index_column(found)).has_value(); });
  return table && column ? indices_in_table(source, *table, *column) : read_plain_list(source);
}

std::vector<Point> points_in_npy(ByteSource& source, const NpyHeader& header, double missing_z) {
  const uint64_t axes = header.sides.empty() ? 0 : header.sides.back();
  if (header.sides.size() > 2 || (axes != 2 && axes != 3)) {
    source.fail(fmt::format("its shape is {}; save a row of x, y and z for each point",
                            quote(header.shape)));
  }
  const uint64_t rows = header.size() / axes;
  std::vector<Point> points;
  uint64_t count = 0;
  header.read_numbers(source, [&](double value) {
    const uint64_t row = header.column_major ? count % rows : count / axes;
    const uint64_t axis = header.column_major ? count / rows : count % axes;
    if (!std::isfinite(value)) source.fail(fmt::format("the point in row {} is not finite", row));
    if (axis == 0) points.push_back({0, 0, missing_z});
    points[row][axis] = value;
    ++count;
  });
  return points;
}

std::vector<Point> points_in_text(ByteSource& source, double missing_z) {
  std::vector<Point> points;
  const auto add = [&](const Cells& cells, PointColumns columns, Place place) {
    const auto coordinate = [&](size_t column) {
      const std::optional<double> value = parse_number(cells[column]);
      if (!value) source.fail(place, explain_bad_number(cells[column]));
      if (!std::isfinite(*value)) source.fail(place, "the point is not finite");
      return *value;
    };
    points.push_back({coordinate(columns.x), coordinate(columns.y),
                      columns.z ? coordinate(*columns.z) : missing_z});
  };

  std::optional<PointColumns> named;
  const auto table = Table::find(source.peek(ByteSource::kMostPeek), [&](const Table& found) {
    return (named = point_columns(found.header)).has_value();
  });
  if (table && named) {
    table->read(source, [&](const Cells& cells, Place place) { add(cells, *named, place); });
    return points;
  }

  LineReader lines(source);
  size_t axes = 0;
  while (const std::optional<std::string_view> line = lines.next()) {
    if (is_void_line(*line)) continue;
    const Cells cells = split_cells(*line, delimiter_of(*line));
    if (axes == 0) axes = cells.size();
    if (cells.size() != axes || axes < 2 || axes > 3 || !parse_number(cells[0])) {
      source.fail(
          lines.place(),
          fmt::format("{} is not a point; give x, y and z on each line, or head those "
                      "columns \"x\", \"y\" and \"z\". For vertex indices use --source-file",
                      quote(*line)));
    }
    add(cells, {0, 1, axes == 3 ? std::optional<size_t>(2) : std::nullopt}, lines.place());
  }
  return points;
}

}  // namespace

std::vector<uint64_t> read_source_list(ByteSource& source) {
  std::vector<uint64_t> indices = indices_in(source);
  if (indices.empty()) source.fail("it has no vertex indices");
  if (indices.size() > 2 && std::ranges::max(indices) <= 1) source.fail(kMaskAdvice);
  return indices;
}

std::vector<uint64_t> read_source_list(const Path& path) {
  Budget budget(ByteSource::kAmpleMemory);
  ByteSource source(path, budget);
  return read_source_list(source);
}

std::vector<uint64_t> parse_source_list(std::string_view text, std::string_view name) {
  std::vector<uint64_t> indices;
  try {
    indices = parse_indices(text);
  } catch (const Error& error) {
    throw UsageError(fmt::format("{}: {}", name, error.what()));
  }
  if (indices.empty()) throw UsageError(fmt::format("{} needs vertex indices, such as 0,17", name));
  return indices;
}

std::vector<Point> read_source_points(ByteSource& source, double missing_z) {
  const std::optional<NpyHeader> header = NpyHeader::read(source);
  if (!header) source.decode_text();
  std::vector<Point> points =
      header ? points_in_npy(source, *header, missing_z) : points_in_text(source, missing_z);
  if (points.empty()) source.fail("it has no points");
  return points;
}

SourceMask read_source_mask(ByteSource& source, const Path& scratch_directory) {
  SourceMask mask;
  uint64_t vertex = 0;
  const Scratch scratch{source.budget(), scratch_directory};
  const auto take = [&](std::span<const double> values) {
    for (const double value : values) {
      if (value != 0 && !std::isnan(value)) mask.vertices.push_back(vertex);
      ++vertex;
    }
  };
  mask.size = read_vertex_values(source, {}, scratch, take, {.grid = &mask.grid});
  if (mask.vertices.empty()) source.fail("none of its values is other than 0, so it has no source");
  return mask;
}

}  // namespace isofront::io
