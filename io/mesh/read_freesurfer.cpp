// FreeSurfer's triangle surfaces, such as lh.white: the magic, a line of text and a blank one, two
// counts, the vertices, the triangles, and then tags. Coordinates are taken as stored.
#include <fmt/format.h>

#include "io/mesh/freesurfer.h"
#include "io/mesh/read_mesh.h"

namespace isofront::io {
namespace {

constexpr size_t kFreeSurferRecordBytes = 12;

/// Calls `visit` with the three numbers of each of `count` records.
template <class T, class Visit>
void read_records(ByteSource& source, const MeshSink& sink, uint64_t count, std::string_view kind,
                  Visit visit) {
  for (uint64_t i = 0; i < count; ++i) {
    const std::string_view bytes = source.peek(kFreeSurferRecordBytes);
    const Place place = Place::byte(source.offset());
    if (bytes.size() < kFreeSurferRecordBytes) sink.refuse_early_end(place, i, count, kind);
    const auto at = [&](size_t k) { return load<T>(&bytes[k * sizeof(T)], std::endian::big); };
    visit(at(0), at(1), at(2), place);
    source.skip(kFreeSurferRecordBytes);
  }
}

/// FreeSurfer keeps the hemisphere in the file's name alone.
std::string structure_named_by(const Path& path) {
  const std::string name = path.filename();
  return name.starts_with("lh.") ? "CortexLeft" : name.starts_with("rh.") ? "CortexRight" : "";
}

}  // namespace

bool has_freesurfer_magic(std::string_view head) {
  return head.starts_with(freesurfer::kTriangleMagic) ||
         head.starts_with(freesurfer::kQuadOrDataMagic) ||
         head.starts_with(freesurfer::kNewQuadMagic);
}

void read_freesurfer(ByteSource& source, MeshSink& sink) {
  const std::string_view head = source.peek(ByteSource::kMostPeek);
  if (freesurfer::data_count(head)) {
    source.fail(
        "it is a FreeSurfer data file, with a value per vertex but no surface; give the surface "
        "that it belongs to, such as lh.white or lh.pial");
  }
  if (!head.starts_with(freesurfer::kTriangleMagic)) {
    source.fail("it is a FreeSurfer quadrangle surface or patch; convert it with mris_convert");
  }
  size_t counts = std::min(head.find('\n'), head.size()) + 1;
  if (counts < head.size() && head[counts] == '\n') ++counts;
  if (counts + 2 * sizeof(uint32_t) > head.size()) {
    source.fail(Place::byte(head.size()),
                "the FreeSurfer header is cut short; copy the file again");
  }
  const uint64_t vertices = load<uint32_t>(&head[counts], std::endian::big);
  const uint64_t triangles = load<uint32_t>(&head[counts + sizeof(uint32_t)], std::endian::big);
  source.skip(counts + 2 * sizeof(uint32_t));
  sink.announce(vertices, static_cast<double>((vertices + triangles) * kFreeSurferRecordBytes),
                fmt::format("{} vertices and {} triangles", vertices, triangles),
                Place::byte(counts));
  sink.expect_points(vertices);

  read_records<float>(source, sink, vertices, "vertices",
                      [&](float x, float y, float z, Place place) {
                        sink.add_point(Point{x, y, z}, place);
                      });
  read_records<int32_t>(
      source, sink, triangles, "triangles",
      [&](int32_t a, int32_t b, int32_t c, Place place) { sink.add_triangle(a, b, c, place); });
  source.skip_rest();  // The tags place the surface in its volume, and change no length.
  sink.metadata().structure = structure_named_by(source.path());
}

}  // namespace isofront::io
