// A patch in the form that windows cross: each face with its neighbours, in one record.
#pragma once

#include <limits>
#include <span>

#include "core/geometry/group_by.h"
#include "core/geometry/window.h"
#include "core/store/patch_file.h"

namespace isofront {

/// A side of a face, as 4 × face + side. Side i runs from corner i to the next, and its **apex** is
/// the third corner. The corners are in store order, so the sides of neighbours may run either way.
using HalfEdge = uint32_t;

/// So many `steps` on round the face, 1 or 2. The table is in the bits of a constant: no branch.
inline HalfEdge side_after(HalfEdge h, uint32_t steps) {
  return (h & ~3U) | (0b01'00'10'01'00U >> 2 * (h % 4 + steps) & 3U);
}
inline HalfEdge next_side(HalfEdge h) { return side_after(h, 1); }
inline HalfEdge previous_side(HalfEdge h) { return side_after(h, 2); }
/// Whether two sides on one edge start at different ends.
inline bool run_opposite(HalfEdge h, HalfEdge g) { return ((h ^ g) & 2U) != 0; }

/// A face in a walk round a vertex.
struct Wedge {
  HalfEdge base;  ///< Its apex is the vertex.
  bool forward;   ///< Whether the walk passes from the start of the base to its end.

  [[nodiscard]] HalfEdge exit() const { return side_after(base, forward ? 1 : 2); }
};

struct HalfEdges {
  static constexpr HalfEdge kNone = UINT32_MAX;

  struct Face {
    std::array<uint32_t, 3> corners;
    std::array<float, 3> lengths;
    /// The next side round the same edge; itself on a boundary. An edge between two vertices of the
    /// halo may have more faces than the patch knows.
    std::array<HalfEdge, 3> mates;
  };

  struct Vertex {
    /// In `shadow`, for a boundary vertex with an angle of π or more.
    static constexpr float kToBoundary = 1e30F;
    /// For such a vertex or a saddle at the blunt end of a needle, where floats blur the
    /// directions.
    static constexpr float kAllRound = std::numeric_limits<float>::max();
    static constexpr float kNonManifold = std::numeric_limits<float>::infinity();

    /// The angle that straight lines past the vertex leave dark. Paths bend here if it is positive.
    float shadow;
    HalfEdge base;  ///< Of one of its wedges; `kNone` if no face uses it.
  };

  std::span<const Face> faces;
  std::span<const Vertex> vertices;  ///< The own ones.
  std::span<const uint32_t> exports;
  /// By neighbour: where its part of the halo ends, and where its `shared` faces end.
  std::span<const uint32_t> halo_ends;
  std::span<const uint32_t> shared_ends;
  /// The faces that each neighbour has too. Both patches list them in the same order.
  std::span<const uint32_t> shared;
  float mean_length = 0;

  static size_t most_bytes(const PatchFile& patches, PieceId patch);
  /// What `build` allocates beside its result.
  static size_t build_bytes(const PatchInfo& patch);
  static io::Buffer build(const PatchFile& patches, PieceId patch, const PatchMesh& stored);
  static HalfEdges read(std::span<const std::byte> page);

  [[nodiscard]] uint32_t start(HalfEdge h) const { return faces[h / 4].corners[h % 4]; }
  [[nodiscard]] uint32_t apex(HalfEdge h) const { return start(previous_side(h)); }
  [[nodiscard]] double length(HalfEdge h) const { return faces[h / 4].lengths[h % 4]; }
  [[nodiscard]] HalfEdge mate(HalfEdge h) const { return faces[h / 4].mates[h % 4]; }
  [[nodiscard]] bool owns(uint32_t vertex) const { return vertex < vertices.size(); }

  [[nodiscard]] FaceFrame frame(HalfEdge h) const {
    return FaceFrame::of(length(h), length(previous_side(h)), length(next_side(h)));
  }
  /// A wedge's face, measured from the end of the base at which the walk enters it.
  [[nodiscard]] FaceFrame frame(Wedge wedge) const {
    return wedge.forward ? frame(wedge.base) : frame(wedge.base).mirrored();
  }

  /// Steps to the next face round an own vertex. Returns false at a boundary.
  bool turn(Wedge& wedge) const {
    const HalfEdge exit = wedge.exit();
    const HalfEdge entry = mate(exit);
    if (entry == exit) return false;
    wedge.forward = wedge.forward == run_opposite(exit, entry);
    wedge.base = side_after(entry, wedge.forward ? 1 : 2);
    return true;
  }

  /// Calls `visit(base)` for each wedge of a manifold own vertex.
  template <class Visit>
  void for_each_wedge(uint32_t vertex, Visit visit) const {
    const HalfEdge first = vertices[vertex].base;
    if (first == kNone) return;
    visit(first);
    for (const bool forward : {true, false}) {
      for (Wedge wedge{first, forward}; turn(wedge); visit(wedge.base)) {
        if (wedge.base == first) return;
      }
    }
  }

  /// The bases of each own vertex's wedges, whether or not it is manifold.
  [[nodiscard]] Groups wedges_by_vertex() const;

  /// The neighbour that owns a vertex of the halo, by its place among the patch's interfaces.
  [[nodiscard]] uint32_t neighbour_of(uint32_t vertex) const;
  /// A side of a shared face as that neighbour and this patch both number it, and back.
  [[nodiscard]] uint32_t to_shared(uint32_t neighbour, HalfEdge h) const;
  [[nodiscard]] HalfEdge from_shared(uint32_t neighbour, uint32_t side) const;

 private:
  [[nodiscard]] std::span<const uint32_t> shared_with(uint32_t neighbour) const;
};

}  // namespace isofront
