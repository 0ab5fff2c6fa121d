// VTU and VTP are described under "XML File Formats" in VTK's documentation.
#include "io/mesh/field_layout.h"

#include <fmt/format.h>

#include <bit>
#include <cstring>

namespace isofront::io {
namespace {

static_assert(std::endian::native == std::endian::little);

template <class... Values>
void put(char* out, const Values&... values) {
  ((std::memcpy(out, &values, sizeof values), out += sizeof values), ...);
}

template <class Real>
std::array<Real, 3> point_of(const FieldVertex& vertex) {
  const auto& [x, y, z] = vertex.point;
  return {static_cast<Real>(x), static_cast<Real>(y), static_cast<Real>(z)};
}

template <class Real>
constexpr Column<FieldVertex> kPlyVertices{
    3 * sizeof(Real) + 15, [](const FieldVertex& v, uint64_t /*index*/, char* out) {
      put(out, point_of<Real>(v), v.distance, v.label, v.quality, v.colour);
    }};
constexpr Column<Triangle> kPlyFaces{
    13, [](const Triangle& t, uint64_t /*index*/, char* out) { put(out, uint8_t{3}, t); }};
static_assert(kPlyVertices<double>.bytes == FieldLayout::kMostRecordBytes);

template <class Real>
constexpr Column<FieldVertex> kPoints{
    3 * sizeof(Real),
    [](const FieldVertex& v, uint64_t /*index*/, char* out) { put(out, point_of<Real>(v)); }};
constexpr Column<FieldVertex> kDistances{
    4, [](const FieldVertex& v, uint64_t /*index*/, char* out) { put(out, v.distance); }};
constexpr Column<FieldVertex> kLabels{
    4, [](const FieldVertex& v, uint64_t /*index*/, char* out) { put(out, v.label); }};

template <class Index>
constexpr Column<Triangle> kConnectivity{
    3 * sizeof(Index), [](const Triangle& t, uint64_t /*index*/, char* out) {
      put(out, static_cast<Index>(t[0]), static_cast<Index>(t[1]), static_cast<Index>(t[2]));
    }};
/// Where each cell ends in the connectivity.
template <class Index>
constexpr Column<Triangle> kOffsets{sizeof(Index),
                                    [](const Triangle& /*triangle*/, uint64_t index, char* out) {
                                      put(out, static_cast<Index>(3 * (index + 1)));
                                    }};
constexpr char kVtkTriangle = 5;
constexpr Column<Triangle> kTypes{
    1, [](const Triangle& /*triangle*/, uint64_t /*index*/, char* out) { *out = kVtkTriangle; }};

/// Builds a layout from the file's start to its end.
class Builder {
 public:
  explicit Builder(const FieldShape& shape) : shape_(shape) {}

  [[nodiscard]] uint64_t size() const { return layout_.file_bytes; }
  FieldLayout finish() && { return std::move(layout_); }

  void add(const std::string& bytes) {
    layout_.literals.push_back({size(), bytes});
    layout_.file_bytes += bytes.size();
  }
  void add(const Column<FieldVertex>& column) { add_to(layout_.vertex_columns, column); }
  void add(const Column<Triangle>& column) { add_to(layout_.triangle_columns, column); }

  /// Adds a column after its size in bytes, and returns where that is.
  template <class Element>
  uint64_t add_sized(const Column<Element>& column) {
    const uint64_t start = size();
    std::string prefix(sizeof(uint64_t), 0);
    put(prefix.data(), bytes_of(column));
    add(prefix);
    add(column);
    return start;
  }

 private:
  template <class Element>
  [[nodiscard]] uint64_t bytes_of(const Column<Element>& column) const {
    return column.bytes * (std::is_same_v<Element, Triangle> ? shape_.triangles : shape_.vertices);
  }

  template <class Element>
  void add_to(std::vector<Column<Element>>& columns, Column<Element> column) {
    column.offset = size();
    columns.push_back(column);
    layout_.file_bytes += bytes_of(column);
  }

  FieldShape shape_;
  FieldLayout layout_;
};

constexpr std::string_view kVtkHeader = R"(<?xml version="1.0"?>
<VTKFile type="{type}" version="1.0" byte_order="LittleEndian" header_type="UInt64">
  <{type}>
    <Piece NumberOfPoints="{vertices}" NumberOf{cells}="{triangles}">
      <PointData Scalars="distance">
        <DataArray type="Float32" Name="distance" format="appended" offset="{distances}"/>
        <DataArray type="Int32" Name="label" format="appended" offset="{labels}"/>
      </PointData>
      <Points>
        <DataArray type="{real}" Name="Points" NumberOfComponents="3" format="appended" offset="{points}"/>
      </Points>
      <{cells}>
        <DataArray type="{index}" Name="connectivity" format="appended" offset="{connectivity}"/>
        <DataArray type="{index}" Name="offsets" format="appended" offset="{offsets}"/>{types}
      </{cells}>
    </Piece>
  </{type}>
  <AppendedData encoding="raw">
_)";
constexpr std::string_view kVtuTypes = R"(
        <DataArray type="UInt8" Name="types" format="appended" offset="0"/>)";

enum class VtkDataset { kUnstructuredGrid, kPolyData };

/// Adds the appended data, and returns the header that describes it. The arrays lie in the reverse
/// of the header's order: meshio renumbers the offsets as it goes and takes the first that
/// matches, so otherwise it confuses two arrays at certain sizes.
std::string add_vtk_arrays(Builder& file, const FieldShape& shape, VtkDataset dataset) {
  using fmt::arg;
  const bool grid = dataset == VtkDataset::kUnstructuredGrid;
  const bool wide = std::max(shape.vertices, 3 * shape.triangles) > INT32_MAX;
  const uint64_t start = file.size();
  const auto add = [&](const auto& column) { return file.add_sized(column) - start; };
  if (grid) add(kTypes);
  const uint64_t offsets = add(wide ? kOffsets<int64_t> : kOffsets<int32_t>);
  const uint64_t connectivity = add(wide ? kConnectivity<int64_t> : kConnectivity<int32_t>);
  const uint64_t points = add(shape.double_points ? kPoints<double> : kPoints<float>);
  const uint64_t labels = add(kLabels);
  const uint64_t distances = add(kDistances);
  return fmt::format(kVtkHeader, arg("type", grid ? "UnstructuredGrid" : "PolyData"),
                     arg("cells", grid ? "Cells" : "Polys"), arg("types", grid ? kVtuTypes : ""),
                     arg("vertices", shape.vertices), arg("triangles", shape.triangles),
                     arg("real", shape.double_points ? "Float64" : "Float32"),
                     arg("index", wide ? "Int64" : "Int32"), arg("offsets", offsets),
                     arg("connectivity", connectivity), arg("points", points),
                     arg("labels", labels), arg("distances", distances));
}

FieldLayout vtk_layout(const FieldShape& shape, VtkDataset dataset) {
  Builder rehearsal(shape);
  Builder file(shape);
  file.add(add_vtk_arrays(rehearsal, shape, dataset));
  add_vtk_arrays(file, shape, dataset);
  file.add("\n  </AppendedData>\n</VTKFile>\n");
  return std::move(file).finish();
}

}  // namespace

FieldLayout ply_layout(const FieldShape& shape) {
  Builder file(shape);
  // Every reader knows `int` corners; not all know `uint`.
  file.add(
      fmt::format("ply\nformat binary_little_endian 1.0\n"
                  "element vertex {0}\nproperty {1} x\nproperty {1} y\nproperty {1} z\n"
                  "property float distance\nproperty int label\nproperty float quality\n"
                  "property uchar red\nproperty uchar green\nproperty uchar blue\n"
                  "element face {2}\nproperty list uchar {3} vertex_indices\nend_header\n",
                  shape.vertices, shape.double_points ? "double" : "float", shape.triangles,
                  shape.vertices > INT32_MAX ? "uint" : "int"));
  file.add(shape.double_points ? kPlyVertices<double> : kPlyVertices<float>);
  file.add(kPlyFaces);
  return std::move(file).finish();
}

FieldLayout vtu_layout(const FieldShape& shape) {
  return vtk_layout(shape, VtkDataset::kUnstructuredGrid);
}

FieldLayout vtp_layout(const FieldShape& shape) { return vtk_layout(shape, VtkDataset::kPolyData); }

}  // namespace isofront::io
