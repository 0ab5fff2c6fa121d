#include "core/store/delaunay.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <memory>
#include <numeric>

#include "core/geometry/vectors.h"
#include "core/store/index_set.h"
#include "io/system/interrupt.h"

namespace isofront {
namespace {

/// An edge flips when the cosines of its opposite angles sum to less than minus this, which is
/// above rounding, so that four points on a circle do not flip back and forth.
constexpr double kFlipTolerance = 1e-10;
/// A border splits when they sum to less than minus this: about 91° for a boundary edge.
constexpr double kSplitTolerance = 0.02;
/// Splits of parts of parts of a border stop here; a weight that is negative even then is clamped.
constexpr uint32_t kMostDepth = 12;
/// No part of a split edge is shorter than this share of it.
constexpr double kLeastPart = 1e-3;
/// Meshes take under one flip per face, but a fan of n faces can take n². This ends it in any case.
constexpr uint64_t kMostFlipsPerFace = 256;
/// Likewise for the faces whose circumcircles cross one edge.
constexpr size_t kMostDisksPerEdge = 512;

uint32_t next(uint32_t s) { return s % 3 == 2 ? s - 2 : s + 1; }
uint32_t previous(uint32_t s) { return s % 3 == 0 ? s + 2 : s - 1; }

/// The apex of a triangle on the base from (0, 0) to (`base`, 0), with y ≥ 0.
Flat lay_out(double base, double from_start, double from_end) {
  // Measured from the nearer end, where it does not cancel.
  const double near = std::min(from_start, from_end);
  const double far = std::max(from_start, from_end);
  const double along = ((base - far) * (base + far) + near * near) / (2 * base);
  return {from_start <= from_end ? along : base - along,
          std::sqrt(std::max(0.0, (near - along) * (near + along)))};
}

/// Whether the circle through three points crosses the inside of the segment (0, 0), (`end`, 0).
bool circle_crosses(const Flat& a, const Flat& b, const Flat& c, double end) {
  const Flat u = b - a;
  const Flat v = c - a;
  const double twice_cross = 2 * (u.x * v.y - u.y * v.x);
  if (twice_cross == 0) return true;
  const double uu = u.x * u.x + u.y * u.y;
  const double vv = v.x * v.x + v.y * v.y;
  const Flat radius{(v.y * uu - u.y * vv) / twice_cross, (u.x * vv - v.x * uu) / twice_cross};
  const Flat centre = a + radius;
  // Neither end lies inside a Delaunay circle, so it can cross only below its centre.
  return centre.x > 0 && centre.x < end &&
         centre.y * centre.y < radius.x * radius.x + radius.y * radius.y;
}

}  // namespace

DelaunayPart::DelaunayPart(std::vector<Face>& faces, uint32_t regions_done, EdgeSerials& serials)
    : faces_(faces),
      regions_done_(regions_done),
      serials_(serials),
      flips_left_(kMostFlipsPerFace * faces.size()) {
  glue();
}

DelaunayPart::DelaunayPart(std::vector<Face>& faces, PatchRange patch, EdgeSerials& serials)
    : faces_(faces),
      regions_done_(0),
      serials_(serials),
      flips_left_(kMostFlipsPerFace * faces.size()) {
  glue_patch(patch);
}

/// Groups the sides by their lesser end. Within a group, a table by the greater end then finds each
/// edge's first side. Unlike a hash set, that has no branch to mispredict.
void DelaunayPart::glue_patch(PatchRange patch) {
  struct Entry {
    uint16_t lesser;
    uint16_t greater;
    uint32_t side;
  };
  const auto for_each_side = [&](auto visit) {
    for (uint32_t s = 0; const Face& face : faces_) {
      const auto local = [&](size_t i) -> uint32_t {
        return static_cast<uint32_t>(face.corners[i]) - static_cast<uint32_t>(patch.first);
      };
      const auto entry = [&](uint32_t a, uint32_t b) {
        const uint32_t lesser = std::min(a, b);
        return Entry{static_cast<uint16_t>(lesser), static_cast<uint16_t>(a ^ b ^ lesser), s++};
      };
      visit(entry(local(1), local(2)));
      visit(entry(local(2), local(0)));
      visit(entry(local(0), local(1)));
    }
  };
  std::vector<uint32_t> next_place(patch.size + 1);
  for_each_side([&](Entry entry) { ++next_place[entry.lesser + 1]; });
  std::partial_sum(next_place.begin(), next_place.end(), next_place.begin());
  const size_t sides = 3 * faces_.size();
  const auto grouped = std::make_unique_for_overwrite<Entry[]>(sides);
  for_each_side([&](Entry entry) { grouped[next_place[entry.lesser]++] = entry; });

  struct Latest {
    uint32_t lesser = UINT32_MAX;
    uint32_t first_side = 0;
  };
  std::vector<Latest> by_greater(patch.size);
  const auto mates = std::make_unique_for_overwrite<uint32_t[]>(sides);
  for (const auto [lesser, greater, s] : std::span(grouped.get(), sides)) {
    Latest& latest = by_greater[greater];
    const uint32_t known = 0U - static_cast<uint32_t>(latest.lesser == lesser);
    const uint32_t first = (latest.first_side & known) | (s & ~known);
    latest = {lesser, first};
    mates[s] = s;
    mates[s] = std::exchange(mates[first], s);
  }
  for (const uint32_t* mate = mates.get(); Face & face : faces_) {
    for (Side& own : face.sides) own.mate = *mate++;
  }
}

void DelaunayPart::glue() {
  std::vector<uint64_t> ends(3 * faces_.size());
  IndexSet edges(ends.size());
  uint32_t s = 0;
  for (Face& face : faces_) {
    const auto corners = std::bit_cast<std::array<uint32_t, 3>>(face.corners);
    for (size_t i = 0; i < 3; ++i, ++s) {
      const uint64_t least = std::min(corners[(i + 1) % 3], corners[(i + 2) % 3]);
      const uint64_t key = ends[s] =
          least << 32U | std::max(corners[(i + 1) % 3], corners[(i + 2) % 3]);
      const uint32_t first = edges.find_or_add(s, 8 * least, key, [&](uint32_t other) {
        return ends[other] == key && side(other).serial() == face.sides[i].serial();
      });
      face.sides[i].mate = s;
      std::swap(face.sides[i].mate, side(first).mate);
    }
  }
}

inline bool DelaunayPart::has_two_faces(uint32_t s) const {
  return side(s).mate != s && side(side(s).mate).mate == s;
}

inline double DelaunayPart::cosine_opposite(uint32_t s) const {
  const double a = side(s).length;
  const double b = side(next(s)).length;
  const double c = side(previous(s)).length;
  return (b * b + c * c - a * a) / (2 * b * c);
}

bool DelaunayPart::wants_split(uint32_t s) const {
  if (has_two_faces(s) || !is_closed(s) || side(s).depth >= kMostDepth) return false;
  double sum = cosine_opposite(s);
  // One obtuse face answers for the edge, which keeps a book of many pages from taking long.
  if (sum >= -kSplitTolerance) return false;
  for (uint32_t t = side(s).mate; t != s && sum < 1; t = side(t).mate) sum += cosine_opposite(t);
  return sum < -kSplitTolerance;
}

uint32_t DelaunayPart::opposite(uint32_t s, StoreId vertex) {
  return apex(next(s)) == vertex ? next(s) : previous(s);
}

void DelaunayPart::move_side(uint32_t from, uint32_t to) {
  uint32_t before = from;
  while (side(before).mate != from) before = side(before).mate;
  side(before).mate = to;
  side(to) = side(from);
}

void DelaunayPart::try_flip(uint32_t s) {
  // The edge runs from a to b, with c on this side of it and d on the other.
  const uint32_t t = side(s).mate;
  if (!has_two_faces(s) || cosine_opposite(s) + cosine_opposite(t) >= -kFlipTolerance) return;
  // An edge from a vertex to itself would carry no difference of distance.
  if (!is_closed(s) || !is_closed(t) || apex(s) == apex(t) || flips_left_ == 0) return;
  if (--flips_left_ % (1U << 20) == 0) io::check_interrupt();

  const uint32_t bc = next(s);
  const uint32_t ac = previous(s);
  const uint32_t bd = opposite(t, apex(bc));
  const uint32_t ad = opposite(t, apex(ac));
  const Flat c = lay_out(side(s).length, side(ac).length, side(bc).length);
  const Flat d = lay_out(side(s).length, side(ad).length, side(bd).length);
  const double length = std::sqrt((c.x - d.x) * (c.x - d.x) + (c.y + d.y) * (c.y + d.y));
  if (length <= 1e-7 * side(s).length) return;  // Two flat faces folded onto each other.

  // (c, a, b) becomes (c, a, d), and (d, a, b) becomes (d, c, b).
  apex(ac) = apex(t);
  apex(bd) = apex(s);
  move_side(ad, s);
  move_side(bc, t);
  side(ad) = side(bc) = serials_.make(length, ad);
  side(ad).mate = bc;
  suspects_.insert(suspects_.end(), {s, t, ac, bd});
}

void DelaunayPart::drain_suspects() {
  while (!suspects_.empty()) {
    const uint32_t s = suspects_.back();
    suspects_.pop_back();
    try_flip(s);
  }
}

void DelaunayPart::flip_edges() {
  for (uint32_t f = 0; f < faces_.size(); ++f) {
    // Only the longest side can face an obtuse angle, and an edge without one is Delaunay.
    const auto& [a, b, c] = faces_[f].sides;
    const double half = (a.length * a.length + b.length * b.length + c.length * c.length) / 2;
    const double longest = std::max(a.length, std::max(b.length, c.length));
    if (longest * longest <= half) continue;
    suspects_.push_back(3 * f + (a.length == longest ? 0 : b.length == longest ? 1 : 2));
    drain_suspects();
  }
}

void DelaunayPart::split(uint32_t s, StoreId middle) {
  const StoreId a = apex(next(s));
  const StoreId b = apex(previous(s));
  const auto first_new = static_cast<uint32_t>(3 * faces_.size());
  // At the foot of the obtuse corner, which leaves two right angles.
  const double length = side(s).length;
  const double first_part =
      std::clamp(lay_out(length, side(previous(s)).length, side(next(s)).length).x,
                 kLeastPart * length, (1 - kLeastPart) * length);
  const double least_spoke = 1e-4 * std::min(first_part, length - first_part);
  uint32_t t = s;
  do {
    // (c, a, b) becomes (c, a, middle), and the new face is (c, middle, b).
    const uint32_t bc = opposite(t, a);
    const uint32_t ac = opposite(t, b);
    const Flat c = lay_out(length, side(ac).length, side(bc).length);
    const double spoke = std::max(std::hypot(c.x - first_part, c.y), least_spoke);
    side(t).length = first_part;
    ++side(t).depth;

    const auto added = static_cast<uint32_t>(3 * faces_.size());
    faces_.push_back({{apex(t), middle, b}, {side(t), Side{}, serials_.make(spoke, bc)}});
    side(added).length = length - first_part;
    side(added).mate = side(t).mate == s ? first_new : added + 3;
    move_side(bc, added + 1);
    side(bc) = side(added + 2);
    side(bc).mate = added + 2;
    apex(ac) = middle;
    suspects_.insert(suspects_.end(), {ac, bc, added + 1});
    flips_left_ += kMostFlipsPerFace;
    t = side(t).mate;
  } while (t != s);
}

void DelaunayPart::split_borders(const std::function<StoreId()>& new_vertex) {
  // The flips after a split can make a border obtuse that was passed already.
  for (bool changed = true; changed;) {
    changed = false;
    for (uint32_t s = 0; s < 3 * faces_.size(); ++s) {
      if (!wants_split(s)) continue;
      size_t added = 1;
      for (uint32_t t = side(s).mate; t != s; t = side(t).mate) ++added;
      if (faces_.size() + added > faces_.capacity()) return;
      split(s, new_vertex());
      drain_suspects();
      changed = true;
    }
  }
}

/// A vertex on or beyond side `s` can change only the faces whose circumcircles cross it. They are
/// connected, so unfolding outwards from `s` finds them all.
void DelaunayPart::mark_disks_across(uint32_t s, std::vector<uint32_t>& marks) {
  struct Crossing {
    uint32_t side;  // Seen from the face that has been laid out.
    StoreId start_vertex;
    Flat start;
    Flat end;  // The next face lies to the left.
  };
  const double base = side(s).length;
  std::vector<Crossing> crossings;
  const auto enter = [&](uint32_t t, StoreId start_vertex, Flat start, Flat end) {
    const uint32_t to_end = opposite(t, start_vertex);
    const uint32_t to_start = to_end == next(t) ? previous(t) : next(t);
    const double length = side(t).length;
    const Flat local = lay_out(length, side(to_start).length, side(to_end).length);
    const Flat u{(end.x - start.x) / length, (end.y - start.y) / length};
    const Flat top{start.x + local.x * u.x - local.y * u.y,
                   start.y + local.x * u.y + local.y * u.x};
    if (t != s && !circle_crosses(start, end, top, base)) return;
    marks[t / 3] = s + 1;
    crossings.push_back({to_start, start_vertex, start, top});
    crossings.push_back({to_end, apex(t), top, end});
  };
  enter(s, apex(next(s)), {0, 0}, {base, 0});
  for (size_t i = 0; i < std::min(crossings.size(), 2 * kMostDisksPerEdge); ++i) {
    const Crossing crossing = crossings[i];
    const uint32_t t = side(crossing.side).mate;
    if (has_two_faces(t) && marks[t / 3] != s + 1) {
      enter(t, crossing.start_vertex, crossing.start, crossing.end);
    }
  }
}

std::vector<uint32_t> DelaunayPart::find_waiting(bool borders_wait) {
  std::vector<uint32_t> waiting(faces_.size());
  for (uint32_t f = 0; f < faces_.size(); ++f) {
    for (uint32_t s = 3 * f; const Side& own : faces_[f].sides) {
      if (own.sealed == 0 && own.open_until() > regions_done_) {
        mark_disks_across(s, waiting);
      } else if (borders_wait && (own.mate == s || side(own.mate).mate != s) && wants_split(s)) {
        mark_disks_across(s, waiting);
        for (uint32_t t = own.mate; t != s; t = side(t).mate) mark_disks_across(t, waiting);
      }
      ++s;
    }
  }
  for (uint32_t f = 0; f < faces_.size(); ++f) {
    if (waiting[f] == 0) continue;
    for (uint32_t s = 3 * f; s < 3 * f + 3; ++s) {
      if (waiting[side(s).mate / 3] != 0) continue;
      for (uint32_t t = s; side(t).sealed == 0; t = side(t).mate) side(t).sealed = 1;
    }
  }
  return waiting;
}

}  // namespace isofront
