// The intrinsic Delaunay triangulation of a part of a mesh, by edge flips.
//
// Fisher et al., "An algorithm for the construction of intrinsic Delaunay triangulations" (2007).
// Which faces are finished while the rest is unseen follows the idea of Isenburg et al.,
// "Streaming computation of Delaunay triangulations" (2006).
#pragma once

#include <functional>
#include <vector>

#include "core/store/intrinsic_face.h"

namespace isofront {

/// Works on `faces` in place. They may be wound at random and need not be manifold.
class DelaunayPart {
 public:
  /// Memory per face, the face itself included.
  static constexpr size_t kBytesPerFace = sizeof(Face) + 56;

  /// Glues the faces along their edges. Edges that are open after `regions_done` stay as they are.
  DelaunayPart(std::vector<Face>& faces, uint32_t regions_done, EdgeSerials& serials);

  /// Up to 65,536 consecutive vertices.
  struct PatchRange {
    StoreId first;
    uint32_t size;
  };
  /// The same, but quicker, for faces as read that lie within one patch. No region is done.
  DelaunayPart(std::vector<Face>& faces, PatchRange patch, EdgeSerials& serials);

  void flip_edges();

  /// Splits the boundary and non-manifold edges that face obtuse angles, since they cannot flip,
  /// for as long as `faces` has spare capacity.
  void split_borders(const std::function<StoreId()>& new_vertex);

  /// By face: 0 if it is finished, as nothing unseen can change it. With `borders_wait`, nor can a
  /// later `split_borders`. Seals the edges between the finished faces and those that wait.
  [[nodiscard]] std::vector<uint32_t> find_waiting(bool borders_wait);

 private:
  Side& side(uint32_t s) { return faces_[s / 3].sides[s % 3]; }
  [[nodiscard]] const Side& side(uint32_t s) const { return faces_[s / 3].sides[s % 3]; }
  /// The corner opposite side `s`.
  StoreId& apex(uint32_t s) { return faces_[s / 3].corners[s % 3]; }
  [[nodiscard]] bool is_closed(uint32_t s) const {
    return side(s).sealed == 0 && side(s).open_until() <= regions_done_;
  }
  [[nodiscard]] bool has_two_faces(uint32_t s) const;
  [[nodiscard]] double cosine_opposite(uint32_t s) const;
  [[nodiscard]] bool wants_split(uint32_t s) const;
  /// The side of `s`'s face that lies opposite its corner `vertex`, an end of `s`.
  uint32_t opposite(uint32_t s, StoreId vertex);

  void glue();
  void glue_patch(PatchRange patch);
  void move_side(uint32_t from, uint32_t to);
  void try_flip(uint32_t s);
  void split(uint32_t s, StoreId middle);
  void drain_suspects();
  void mark_disks_across(uint32_t s, std::vector<uint32_t>& marks);

  std::vector<Face>& faces_;
  uint32_t regions_done_;
  EdgeSerials& serials_;
  uint64_t flips_left_;
  std::vector<uint32_t> suspects_;  // Sides beside a change, to be tested again.
};

}  // namespace isofront
