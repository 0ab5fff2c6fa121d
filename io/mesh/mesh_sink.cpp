#include "io/mesh/mesh_sink.h"

#include <fmt/format.h>

namespace isofront::io {
namespace {

constexpr std::string_view kMend = "correct it or export the mesh again";

}  // namespace

void MeshSink::announce(uint64_t vertices, double least_bytes, std::string_view claim,
                        Place place) const {
  if (const auto left = source_.remaining(); left && static_cast<double>(*left) < least_bytes) {
    source_.fail(place, fmt::format("the header claims {}, more than the {} bytes after it can "
                                    "hold; the file is cut short or damaged, so copy it again",
                                    claim, *left));
  }
  if (vertices > kMostVertices) {
    source_.fail(place, fmt::format("the header claims {}, past the limit of {} vertices; if that "
                                    "is true, split the mesh",
                                    claim, kMostVertices));
  }
  require_disk(scratch_.directory, vertices * options_.disk_per_vertex,
               fmt::format("{}, whose header claims {},", source_.name(), claim));
}

void MeshSink::check_face_size(uint64_t size, Place place) const {
  if (size <= kMostCorners) return;
  source_.fail(place, fmt::format("a face has {} corners, past the limit of {}; if that is true, "
                                  "export the mesh triangulated",
                                  size, kMostCorners));
}

void MeshSink::warn(Place place, std::string_view cause) const {
  if (options_.warn) options_.warn(source_.describe(place, cause));
}

void MeshSink::warn(std::string_view cause) const {
  if (options_.warn) options_.warn(fmt::format("{}: {}", source_.name(), cause));
}

void MeshSink::refuse_early_end(Place place, uint64_t read, uint64_t count,
                                std::string_view kind) const {
  source_.fail(place, fmt::format("the file ends after {} of the {} {} that its header claims; it "
                                  "is cut short, so copy or export it again",
                                  read, count, kind));
}

void MeshSink::skip_surplus(ByteSource& source, size_t record_bytes) const {
  const Place end = Place::byte(source.offset());
  if (const uint64_t surplus = source.skip_rest(); surplus >= record_bytes) {
    warn(end, fmt::format("ignored {} bytes that follow all that the header claims; if its counts "
                          "are too low, part of the mesh is missing",
                          surplus));
  }
}

RawMesh MeshSink::finish() {
  const auto count = static_cast<int64_t>(points());
  if (highest_ >= count) {
    point_limit_ = points();
    const bool shifted = first_number_ == 0 && lowest_ >= 1 && highest_ == count;
    refuse_corner(
        highest_, highest_place_,
        shifted ? "the indices look 1-based, and this format counts from 0, so subtract 1" : kMend);
  }
  if (mesh_.triangles.size() + mesh_.polygon_sizes.size() == 0) {
    source_.fail(fmt::format(
        "it has {} vertices and no faces; distance needs a surface, so {}", count,
        count > 0 ? "mesh a point cloud first" : "check that the export included the mesh"));
  }
  if (short_faces_ > 0) {
    warn(first_short_face_,
         fmt::format("ignored faces with fewer than 3 corners: {} in all", short_faces_));
  }
  return std::move(mesh_);
}

void MeshSink::widen_range(int64_t index, Place place) {
  // One past the end may be a 1-based file, which only the lowest corner of all can tell.
  if (index < 0 || static_cast<uint64_t>(index) > point_limit_.value_or(kMostVertices)) {
    refuse_corner(index, place, kMend);
  }
  lowest_ = std::min(lowest_, index);
  if (index > highest_) {
    highest_ = index;
    highest_place_ = place;
  }
}

bool MeshSink::begin_polygon(uint64_t size, Place place) {
  check_face_size(size, place);
  if (size < 3) {
    if (short_faces_++ == 0) first_short_face_ = place;
    return false;
  }
  mesh_.polygon_sizes.push(static_cast<uint32_t>(size));
  return true;
}

void MeshSink::refuse_point(const Point& point, Place place) const {
  if (points() == kMostVertices) {
    source_.fail(place, fmt::format("there are more than the limit of {} vertices; split the mesh",
                                    kMostVertices));
  }
  source_.fail(place, fmt::format("the vertex ({}, {}, {}) has a NaN or infinite coordinate; {}",
                                  point[0], point[1], point[2], kMend));
}

void MeshSink::refuse_short_point(size_t coordinates, Place place) const {
  source_.fail(place, fmt::format("a vertex needs 3 coordinates and has {}; the file is cut short "
                                  "or damaged, so copy or export it again",
                                  coordinates));
}

void MeshSink::refuse_index(double number, Place place) const {
  source_.fail(place, fmt::format("{} is not a vertex index; {}", number, kMend));
}

void MeshSink::refuse_corner(int64_t index, Place place, std::string_view advice) const {
  const std::string range = point_limit_ ? fmt::format(": there are {} vertices, numbered from {}",
                                                       *point_limit_, first_number_)
                                         : "";
  source_.fail(place, fmt::format("the face index {} is out of range{}; {}", index + first_number_,
                                  range, advice));
}

}  // namespace isofront::io
