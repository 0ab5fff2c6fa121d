#include "core/wavefront/half_edges.h"

#include <algorithm>
#include <limits>
#include <numbers>
#include <numeric>

#include "core/geometry/angle_sums.h"

namespace isofront {
namespace {

/// Before it, the faces on a tiny edge between two patches may disagree about its length.
constexpr unsigned kFirstConsistentFormat = 3;

/// It opens a page, and the arrays follow without gaps.
struct HalfEdgeCounts {
  uint32_t faces;
  uint32_t vertices;
  uint32_t exports;
  uint32_t neighbours;
  float mean_length;
};

/// Takes an array from the front of a page.
template <class T, class Byte>
std::span<T> carve(std::span<Byte>& page, size_t count) {
  const std::span<T> array(reinterpret_cast<T*>(page.data()), count);
  page = page.subspan(array.size_bytes());
  return array;
}

float mean_of(std::span<const float> lengths) {
  return lengths.empty()
             ? 1
             : std::reduce(lengths.begin(), lengths.end()) / static_cast<float>(lengths.size());
}

void link_faces(const LocalMesh& mesh, std::span<HalfEdges::Face> faces) {
  std::vector<HalfEdge> first_side(mesh.edges(), HalfEdges::kNone);
  for (uint32_t f = 0; f < faces.size(); ++f) {
    const std::array corners = mesh.corners(f);
    const uint32_t second = mesh.sides[1][f];
    const uint32_t third = mesh.sides[2][f];
    io::require(mesh.from[second] == corners[1] && mesh.from[third] == corners[0] &&
                    mesh.to[third] == corners[2] && corners[0] != corners[1] &&
                    corners[1] != corners[2] && corners[2] != corners[0],
                "a face's sides do not meet; preprocess the mesh again");
    faces[f] = {corners, proper_lengths(mesh, f), {4 * f, 4 * f + 1, 4 * f + 2}};
    for (uint32_t i = 0; i < 3; ++i) {
      HalfEdge& first = first_side[mesh.sides[i][f]];
      first = std::min(first, 4 * f + i);
      std::swap(faces[f].mates[i], faces[first / 4].mates[first % 4]);
    }
  }
}

/// Windows can circle for ever where faces disagree about an edge by more than rounding.
void require_triangles(const LocalMesh& mesh) {
  constexpr float kMostExcess = 1.001F;
  constexpr float kUnderflow = std::numeric_limits<float>::min();
  uint32_t failed = 0;
  for (size_t f = 0; f < mesh.faces(); ++f) {
    const float a = mesh.length[mesh.sides[0][f]];
    const float b = mesh.length[mesh.sides[1][f]];
    const float c = mesh.length[mesh.sides[2][f]];
    const float longest = std::max(a, std::max(b, c));
    failed |= 2 * longest <= kMostExcess * (a + b + c) + kUnderflow ? 0 : 1;
  }
  io::require(failed == 0, "a face's sides make no triangle; preprocess the mesh again");
}

void mark_needles(const HalfEdges& patch, std::span<HalfEdges::Vertex> vertices) {
  // Rounding the long sides then turns the short one by 10⁻⁴ or more, and so makes faint saddles.
  constexpr float kNeedle = 1000;
  constexpr float kFaintSaddle = 1e-3F;
  for (const auto& [corners, lengths, mates] : patch.faces) {
    const float longest = std::max(lengths[0], std::max(lengths[1], lengths[2]));
    for (size_t i = 0; i < 3; ++i) {
      if (kNeedle * lengths[i] > longest) continue;
      for (const uint32_t v : {corners[i], corners[(i + 1) % 3]}) {
        if (!patch.owns(v) || vertices[v].shadow < kFaintSaddle) continue;
        vertices[v].shadow = std::max(vertices[v].shadow, HalfEdges::Vertex::kAllRound);
      }
    }
  }
}

void classify_vertices(const HalfEdges& patch, std::span<const double> angles,
                       std::span<HalfEdges::Vertex> vertices) {
  using Vertex = HalfEdges::Vertex;
  for (size_t v = 0; v < vertices.size(); ++v) {
    vertices[v] = {static_cast<float>(angles[v] - 2 * std::numbers::pi), HalfEdges::kNone};
  }
  std::vector<uint32_t> wedges(vertices.size());
  for (HalfEdge h = 0; h < 4 * patch.faces.size(); h += h % 4 == 2 ? 2 : 1) {
    if (const uint32_t apex = patch.apex(h); patch.owns(apex)) {
      vertices[apex].base = h;
      ++wedges[apex];
    }
    const bool manifold = patch.mate(patch.mate(h)) == h;
    if (manifold && patch.mate(h) != h) continue;
    for (const uint32_t v : {patch.start(h), patch.start(next_side(h))}) {
      if (!patch.owns(v)) continue;
      if (!manifold) {
        vertices[v].shadow = Vertex::kNonManifold;
      } else if (angles[v] > std::numbers::pi - kAngleSumError) {
        vertices[v].shadow = std::max(vertices[v].shadow, Vertex::kToBoundary);
      }
    }
  }
  mark_needles(patch, vertices);
  // Where two sheets touch in a vertex, a walk round it misses some of its faces.
  for (uint32_t v = 0; v < vertices.size(); ++v) {
    if (vertices[v].shadow == Vertex::kNonManifold) continue;
    uint32_t walked = 0;
    patch.for_each_wedge(v, [&](HalfEdge /*base*/) { ++walked; });
    if (walked != wedges[v]) vertices[v].shadow = Vertex::kNonManifold;
  }
}

void list_shared_faces(const HalfEdges& patch, std::span<uint32_t> ends,
                       std::span<uint32_t> shared) {
  std::vector<std::pair<uint32_t, uint32_t>> found;  // A neighbour and a face.
  for (uint32_t f = 0; f < patch.faces.size(); ++f) {
    const auto& corners = patch.faces[f].corners;
    if (patch.owns(std::max(corners[0], std::max(corners[1], corners[2])))) continue;
    io::require(patch.owns(std::min({corners[0], corners[1], corners[2]})),
                "a patch has a face of another");
    for (const uint32_t v : corners) {
      if (patch.owns(v)) continue;
      const std::pair entry(patch.neighbour_of(v), f);
      if (found.empty() || found.back() != entry) found.push_back(entry);
    }
  }
  std::ranges::sort(found);
  size_t count = 0;
  for (uint32_t neighbour = 0; neighbour < ends.size(); ++neighbour) {
    for (; count < found.size() && found[count].first == neighbour; ++count) {
      shared[count] = found[count].second;
    }
    ends[neighbour] = static_cast<uint32_t>(count);
  }
}

}  // namespace

size_t HalfEdges::most_bytes(const PatchFile& patches, PieceId patch) {
  const PatchInfo& info = patches[patch];
  const size_t neighbours = patches.graph().interfaces(patch).size();
  const size_t most_shared = std::min<size_t>(neighbours, 2) * info.faces;
  return sizeof(HalfEdgeCounts) + info.faces * sizeof(Face) + info.owned * sizeof(Vertex) +
         (patches.graph().export_count(patch, kVertices) + 2 * neighbours + most_shared) *
             sizeof(uint32_t);
}

size_t HalfEdges::build_bytes(const PatchInfo& patch) {
  return patch.vertices() * (sizeof(double) + sizeof(uint32_t)) + patch.edges * sizeof(HalfEdge);
}

io::Buffer HalfEdges::build(const PatchFile& patches, PieceId patch, const PatchMesh& stored) {
  const LocalMesh& mesh = stored.mesh;
  const PatchInfo& info = patches[patch];
  const auto interfaces = patches.graph().interfaces(patch);
  io::Buffer page(most_bytes(patches, patch));
  std::span<std::byte> rest = page.bytes();
  carve<HalfEdgeCounts>(rest, 1)[0] = {
      info.faces, info.owned, static_cast<uint32_t>(stored.exports.size()),
      static_cast<uint32_t>(interfaces.size()), mean_of(mesh.length)};
  const auto faces = carve<Face>(rest, info.faces);
  const auto vertices = carve<Vertex>(rest, info.owned);
  const auto exports = carve<uint32_t>(rest, stored.exports.size());
  const auto halo_ends = carve<uint32_t>(rest, interfaces.size());
  const auto shared_ends = carve<uint32_t>(rest, interfaces.size());
  const auto shared = carve<uint32_t>(rest, rest.size() / sizeof(uint32_t));

  for (size_t i = 0; i < exports.size(); ++i) exports[i] = stored.exports[i];
  for (uint32_t i = 0, end = info.owned; i < interfaces.size(); ++i) {
    halo_ends[i] = end += patches.graph().exports(interfaces[i].neighbour, patch, kVertices).size();
  }
  const HalfEdges view = read(page.bytes());
  if (patches.file().version() >= kFirstConsistentFormat) require_triangles(mesh);
  link_faces(mesh, faces);
  classify_vertices(view, angle_sums(mesh, info.vertices()), vertices);
  list_shared_faces(view, shared_ends, shared);
  return page;
}

HalfEdges HalfEdges::read(std::span<const std::byte> page) {
  const HalfEdgeCounts counts = carve<const HalfEdgeCounts>(page, 1)[0];
  HalfEdges patch;
  patch.mean_length = counts.mean_length;
  patch.faces = carve<const Face>(page, counts.faces);
  patch.vertices = carve<const Vertex>(page, counts.vertices);
  patch.exports = carve<const uint32_t>(page, counts.exports);
  patch.halo_ends = carve<const uint32_t>(page, counts.neighbours);
  patch.shared_ends = carve<const uint32_t>(page, counts.neighbours);
  patch.shared = carve<const uint32_t>(page, page.size() / sizeof(uint32_t));
  return patch;
}

Groups HalfEdges::wedges_by_vertex() const {
  std::vector<HalfEdge> bases;
  for (HalfEdge h = 0; h < 4 * faces.size(); ++h) {
    if (h % 4 < 3 && owns(apex(h))) bases.push_back(h);
  }
  return group_by(bases, vertices.size(), [this](HalfEdge h) { return apex(h); });
}

uint32_t HalfEdges::neighbour_of(uint32_t vertex) const {
  return static_cast<uint32_t>(std::ranges::upper_bound(halo_ends, vertex) - halo_ends.begin());
}

std::span<const uint32_t> HalfEdges::shared_with(uint32_t neighbour) const {
  return shared.first(shared_ends[neighbour])
      .subspan(neighbour > 0 ? shared_ends[neighbour - 1] : 0);
}

uint32_t HalfEdges::to_shared(uint32_t neighbour, HalfEdge h) const {
  const auto list = shared_with(neighbour);
  return 4 * static_cast<uint32_t>(std::ranges::lower_bound(list, h / 4) - list.begin()) + h % 4;
}

HalfEdge HalfEdges::from_shared(uint32_t neighbour, uint32_t side) const {
  const auto list = shared_with(neighbour);
  io::require(side / 4 < list.size(),
              "two patches disagree about the faces between them; preprocess the mesh again");
  return 4 * list[side / 4] + side % 4;
}

}  // namespace isofront
