#include "io/fields/value_stream.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "io/mesh/freesurfer.h"
#include "io/raster/georeference.h"
#include "io/raster/raster_reader.h"
#include "io/text/words.h"
#include "io/xml/gifti_document.h"
#include "io/xml/vtk_document.h"

namespace isofront::io {
namespace {

constexpr size_t kStreamedRunValues = 4096;

class RasterValues final : public ValueStream {
 public:
  RasterValues(ByteSource& source, const ValueOptions& options, const Scratch& scratch)
      : raster_(source, scratch), no_data_(options.no_data), budget_(scratch.budget) {
    if (raster_.bands() > 1) {
      source.fail(
          fmt::format("it has {} bands; choose one with gdal_translate -b", raster_.bands()));
    }
    const RasterInfo grid = describe_raster(raster_.grid());
    if (options.grid != nullptr) *options.grid = grid;
    if (options.mesh == nullptr || !options.mesh->raster) return;
    if (const auto difference = grid_difference(grid, describe_raster(*options.mesh->raster))) {
      source.fail(*difference);
    }
  }

  [[nodiscard]] uint64_t count() const override {
    return raster_.grid().width * raster_.grid().height;
  }

  std::span<const double> next_run() override {
    if (rows_read_ == raster_.grid().height) return {};
    if (rows_read_++ == 0) row_ = Array<double>(budget_, raster_.grid().width, "a row of values");
    std::ranges::transform(raster_.next_row(), row_.begin(),
                           [&](double value) { return std::isnan(value) ? no_data_ : value; });
    return row_.span();
  }

 private:
  RasterReader raster_;
  double no_data_;
  Budget& budget_;
  Array<double> row_;
  uint64_t rows_read_ = 0;
};

/// Arrays that were decoded into scratch, one after another.
class StoredValues final : public ValueStream {
 public:
  explicit StoredValues(const Scratch& scratch)
      : store_(scratch),
        arrays_(scratch.budget, "the file's pieces"),
        cursor_(store_, {}),
        run_(scratch.budget, kStreamedRunValues, "a read buffer") {}

  ArrayStore& store() { return store_; }
  void add(const StoredArray& array) {
    arrays_.push(array);
    count_ += array.count;
  }

  [[nodiscard]] uint64_t count() const override { return count_; }

  std::span<const double> next_run() override {
    while (cursor_.remaining() == 0 && begun_ < arrays_.size()) {
      cursor_ = ArrayCursor(store_, arrays_.span()[begun_++]);
    }
    const auto run = run_.span().first(std::min<uint64_t>(run_.size(), cursor_.remaining()));
    for (double& value : run) value = cursor_.next();
    return run;
  }

 private:
  ArrayStore store_;
  GrowingArray<StoredArray> arrays_;
  uint64_t count_ = 0;
  size_t begun_ = 0;
  ArrayCursor cursor_;
  Array<double> run_;
};

std::unique_ptr<ValueStream> open_gifti_values(ByteSource& source, const ValueOptions& options,
                                               const Scratch& scratch) {
  auto values = std::make_unique<StoredValues>(scratch);
  const GiftiDocument gifti = parse_gifti(source, GiftiContent::kMap, values->store(), scratch);
  if (!gifti.maps.first) {
    source.fail("it is a GIFTI file without a map of values; give a .shape.gii or a .func.gii");
  }
  const GiftiArray& map = *gifti.maps.first;
  if (gifti.maps.count > 1 || (map.columns > 1 && map.rows > 1)) {
    source.fail(fmt::format("it has {} maps; save the one that you mean as a file of its own",
                            gifti.maps.count > 1 ? gifti.maps.count : map.columns));
  }
  if (gifti.has_node_index) {
    source.fail("its map covers only some vertices; save it with a value for every vertex");
  }
  const std::string structure = options.mesh != nullptr ? options.mesh->structure : "";
  if (options.warn && !structure.empty() && !gifti.structure.empty() &&
      structure != gifti.structure) {
    options.warn(fmt::format("{} is a map of {}, but the surface is {}", source.name(),
                             quote(gifti.structure), quote(structure)));
  }
  values->add(map.values);
  return values;
}

std::unique_ptr<ValueStream> open_freesurfer_values(ByteSource& source, uint64_t count,
                                                    const Scratch& scratch) {
  auto values = std::make_unique<StoredValues>(scratch);
  source.skip(freesurfer::kDataHeaderBytes);
  for (uint64_t left = count * sizeof(float); left > 0;) {
    const std::string_view bytes = source.peek(1).substr(0, left);
    if (bytes.empty()) {
      source.fail(Place::byte(source.offset()),
                  fmt::format("the file ends before its {} values do; copy it again", count));
    }
    values->store().append(bytes);
    source.skip(bytes.size());
    left -= bytes.size();
  }
  source.skip_rest();
  values->add({.type = {NumberType::kFloat, sizeof(float), std::endian::big}, .count = count});
  return values;
}

}  // namespace

bool has_value_stream(std::string_view head) {
  return is_tiff(head) || is_gifti(head) || freesurfer::data_count(head);
}

std::unique_ptr<ValueStream> open_values(ByteSource& source, const ValueOptions& options,
                                         const Scratch& scratch) {
  const std::string_view head = source.peek(ByteSource::kMostPeek);
  if (is_tiff(head)) return std::make_unique<RasterValues>(source, options, scratch);
  if (const auto count = freesurfer::data_count(head)) {
    return open_freesurfer_values(source, *count, scratch);
  }
  return open_gifti_values(source, options, scratch);
}

std::unique_ptr<ValueStream> open_vtk_values(ByteSource& source, std::string_view name,
                                             const Scratch& scratch) {
  auto values = std::make_unique<StoredValues>(scratch);
  const GrowingArray<VtkPiece> pieces = parse_vtk_xml(source, name, values->store(), scratch);
  for (const VtkPiece& piece : pieces.span()) {
    if (piece.field.count != piece.point_count) {
      source.fail(piece.place, fmt::format("the piece has no point data named {}; give a result "
                                           "that `isofront solve` wrote",
                                           quote(name)));
    }
    values->add(piece.field);
  }
  return values;
}

}  // namespace isofront::io
