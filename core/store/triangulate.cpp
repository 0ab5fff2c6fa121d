#include "core/store/triangulate.h"

#include <algorithm>
#include <limits>
#include <memory>
#include <optional>

#include "core/geometry/group_by.h"
#include "core/store/delaunay.h"
#include "core/store/inner_mesh.h"
#include "core/store/interface_flipper.h"
#include "core/store/mollify.h"
#include "core/store/region_loader.h"

namespace isofront {
namespace {

/// The share of the budget for the buckets of cross-patch triangles.
constexpr double kCrossingShare = 0.05;
/// What a patch's task allocates per vertex and per face, beyond a `DelaunayPart`.
constexpr size_t kFlipBytesPerVertex = 48;
constexpr size_t kFlipBytesPerFace = 48;
/// The next region is loaded ahead only if that leaves room for so many patches' tasks.
constexpr size_t kLeastTasks = 4;

/// A triangle with corners in several patches. It visits their regions in turn and collects each
/// corner there; until then a corner's id is its `RegionId`.
struct CrossPatchTriangle {
  std::array<Corner, 3> corners;
  uint32_t collected;  ///< Bit i is for corner i.
};

/// Makes a triangle's mollified face, and measures its quality.
void add_face(Mollifier& mollifier, const std::array<Corner, 3>& corners, std::vector<Face>& faces,
              MeanQuality& quality) {
  const size_t before = faces.size();
  mollifier.add_face(corners, faces);
  if (faces.size() == before) return quality.add(0, 0, 0);
  const auto [a, b, c] = finish(faces.back()).lengths;
  quality.add(a, b, c);
}

/// A quick test that misses no repeat among triangles in the order of their least corners.
bool may_repeat(std::span<const PatchTriangle> triangles) {
  constexpr size_t kWindow = 12;
  std::vector<uint32_t> leasts(triangles.size());
  std::vector<uint32_t> others(triangles.size());
  for (size_t t = 0; t < triangles.size(); ++t) {
    const auto [a, b, c] = triangles[t];
    leasts[t] = std::min(a, std::min(b, c));
    const uint32_t most = std::max(a, std::max(b, c));
    others[t] = (a ^ b ^ c ^ most ^ leasts[t]) << 16U | most;
  }
  uint32_t found = 0;
  for (size_t gap = 1; gap < kWindow; ++gap) {
    for (size_t t = gap; t < triangles.size(); ++t) {
      found |= static_cast<uint32_t>(
          ((leasts[t] ^ leasts[t - gap]) | (others[t] ^ others[t - gap])) == 0);
    }
  }
  for (size_t t = kWindow; t < triangles.size(); ++t) {
    found |= static_cast<uint32_t>(leasts[t] == leasts[t - kWindow]);
  }
  return found != 0;
}

void measure(const FinishedFace& face, MeanQuality& quality) {
  quality.add(face.lengths[0], face.lengths[1], face.lengths[2]);
}

class Triangulator {
 public:
  Triangulator(Regions& regions, double unit, bool delaunay, AsReadWriter& as_read, MeshInfo& info,
               Triangulation& result, Workspace& work)
      : regions_(regions),
        unit_(unit),
        delaunay_(delaunay),
        as_read_(as_read),
        info_(info),
        result_(result),
        work_(work),
        loader_(regions, work),
        crossings_(work.scratch(), regions.ranges.count() + 1, work.working_set(kCrossingShare)),
        interfaces_(info.vertices, info.triangles, delaunay, result.interface_faces, work) {}

  void run() {
    work_.expect(info_.vertices);
    std::optional<Region> next;
    for (uint32_t r = 0; r < regions_.ranges.count(); ++r) {
      if (!next) loader_.load(next.emplace(loader_.reserve(r)));
      Region region = std::move(*next);
      next.reset();
      region.sorting_grant = {};
      mark_open_vertices(region);
      if (can_load_ahead(region)) {
        Region& ahead = next.emplace(loader_.reserve(r + 1));
        work_.side_by_side([&] { loader_.load(ahead); }, [&] { finish_region(region); });
      } else {
        finish_region(region);
      }
    }
    for (uint32_t left = interfaces_.steiner_vertices(); left > 0;) {
      const uint32_t size = std::min(left, work_.granularity().patch_vertices);
      add_patch(size, {});
      left -= size;
    }
    result_.interface_faces.for_each_run([&](std::span<const FinishedFace> run) {
      for (const FinishedFace& face : run) measure(face, result_.quality);
    });
  }

 private:
  /// The bucket where a region's cross-patch triangles wait while its patches are finished.
  [[nodiscard]] size_t pending_bucket() const { return crossings_.count() - 1; }

  /// Loading is mostly serial, and so are the interfaces: each fills the other's idle threads.
  [[nodiscard]] bool can_load_ahead(const Region& region) const {
    const uint32_t next = region.index + 1;
    return next < regions_.ranges.count() &&
           work_.budget().available() >= loader_.bytes_for(next) + kLeastTasks * task_bytes(region);
  }

  void finish_region(Region& region) {
    finish_patches(region);
    forward_crossings(region);
    interfaces_.settle(region.index + 1);
  }

  /// Calls `visit(i, id)` for each corner that a cross-patch triangle has yet to collect.
  template <class Visit>
  static void for_each_missing(const CrossPatchTriangle& crossing, Visit visit) {
    for (uint32_t i = 0; i < 3; ++i) {
      if ((crossing.collected >> i & 1U) == 0)
        visit(i, static_cast<uint32_t>(crossing.corners[i].id));
    }
  }

  void mark_open_vertices(Region& region) {
    loader_.drain_crossings([&](std::span<RegionTriangle> run) {
      for (const RegionTriangle& triangle : run) {
        CrossPatchTriangle crossing{};
        for (size_t i = 0; i < 3; ++i) {
          crossing.corners[i].id = StoreId{static_cast<uint32_t>(triangle[i])};
        }
        crossings_.push(region.index, crossing);
      }
    });
    crossings_.drain(region.index, [&](std::span<CrossPatchTriangle> run) {
      for (const CrossPatchTriangle& crossing : run) {
        uint32_t last = 0;
        for_each_missing(crossing, [&](uint32_t, uint32_t id) { last = std::max(last, id); });
        const uint32_t until = regions_.ranges.find(last) + 1;
        for_each_missing(crossing, [&](uint32_t, uint32_t id) {
          if (!region.holds(id)) return;
          uint32_t& open_until = region.open_until[region.position[id - region.first]];
          open_until = std::max(open_until, until);
        });
        crossings_.push(pending_bucket(), crossing);
      }
    });
  }

  struct PatchResult {
    explicit PatchResult(double unit) : mollifier(unit) {}
    Mollifier mollifier;
    AsReadWriter::Patch as_read;
    io::Buffer inner_mesh;
    std::vector<Face> collar;
    MeanQuality quality_as_read;
    MeanQuality quality;
  };

  /// Returns the box round the vertices that the triangles use, which this pass has to find anyway.
  static Box set_mollification(const Region& region, uint32_t p, const Mollifier& mollifier) {
    constexpr double kUnused = std::numeric_limits<double>::infinity();
    constexpr double kNoLength = std::numeric_limits<double>::max();
    const auto vertices = region.vertices_of(p, p + 1);
    const auto shortest =
        region.mollification.span().subspan(region.patches.first(p), vertices.size());
    std::ranges::fill(shortest, kUnused);
    for (const PatchTriangle& triangle : region.triangles[p]) {
      for (size_t i = 0; i < 3; ++i) {
        const uint32_t a = triangle[i];
        const uint32_t b = triangle[(i + 1) % 3];
        double square = mollifier.squared_length(vertices[a].point, vertices[b].point);
        if (square == 0) square = kNoLength;
        shortest[a] = std::min(shortest[a], square);
        shortest[b] = std::min(shortest[b], square);
      }
    }
    Box box;
    for (size_t v = 0; v < shortest.size(); ++v) {
      if (shortest[v] != kUnused) box.add(vertices[v].point);
      shortest[v] = shortest[v] >= kNoLength ? 0 : Mollifier::mollification_for(shortest[v]);
    }
    return box;
  }

  /// Whatever the file's order, everything after this finds a face's neighbours near it in memory.
  static void sort_by_least_corner(std::vector<PatchTriangle>& triangles, size_t vertices) {
    const std::vector<PatchTriangle> unsorted = triangles;
    const Groups order = group_by(first_numbers(unsorted.size()), vertices, [&](uint32_t t) {
      return std::min(unsorted[t][0], std::min(unsorted[t][1], unsorted[t][2]));
    });
    std::ranges::transform(order.items, triangles.begin(), [&](uint32_t t) { return unsorted[t]; });
  }

  void finish_patch(Region& region, uint32_t p, PatchResult& patch) const {
    sort_by_least_corner(region.triangles[p], region.patches.size(p));
    const Box box = set_mollification(region, p, patch.mollifier);
    patch.as_read = as_read_.pack(region.vertices_of(p, p + 1), region.triangles[p], box);
    const uint32_t first = region.patches.first(p);
    std::vector<Face> faces;
    faces.reserve(region.triangles[p].size());
    for (const auto& [a, b, c] : region.triangles[p]) {
      add_face(patch.mollifier,
               {region.corner(first + a), region.corner(first + b), region.corner(first + c)},
               faces, patch.quality_as_read);
    }
    if (may_repeat(region.triangles[p])) patch.mollifier.drop_repeats(faces);
    EdgeSerials serials(EdgeSerials::kPatch);
    DelaunayPart part(faces, {StoreId{region.first + first}, region.patches.size(p)}, serials);
    if (delaunay_) part.flip_edges();
    const auto waiting = delaunay_ ? part.find_waiting(true) : std::vector<uint32_t>(faces.size());
    for (size_t f = 0; f < faces.size(); ++f) {
      if (waiting[f] != 0) {
        patch.collar.push_back(faces[f]);
      } else {
        measure(finish(faces[f]), patch.quality);
      }
    }
    patch.inner_mesh =
        InnerMesh::pack(faces, waiting, StoreId{region.first + first}, region.patches.size(p));
  }

  [[nodiscard]] size_t task_bytes(const Region& region) const {
    size_t most_faces = 0;
    for (const auto& triangles : region.triangles)
      most_faces = std::max(most_faces, triangles.size());
    return most_faces * (DelaunayPart::kBytesPerFace + kFlipBytesPerFace) +
           work_.granularity().patch_vertices * kFlipBytesPerVertex;
  }

  void finish_patches(Region& region) {
    const auto task = [&](size_t p) {
      const auto patch = std::make_shared<PatchResult>(unit_);
      finish_patch(region, p, *patch);
      return [&, patch, p] {
        as_read_.add(patch->as_read);
        work_.advance(region.patches.size(p));
        add_patch(region.patches.size(p), patch->inner_mesh.bytes());
        for (const Face& face : patch->collar) interfaces_.add(face);
        patch->mollifier.add_tallies_to(info_);
        result_.quality_as_read.add(patch->quality_as_read);
        result_.quality.add(patch->quality);
      };
    };
    work_.parallel_in_order(region.patches.count(), work_.budget().available(), task_bytes(region),
                            task);
  }

  void add_patch(uint32_t size, std::span<const std::byte> inner_mesh) {
    result_.patches.add(size);
    result_.inner_meshes.append(inner_mesh);
    result_.inner_starts.push_back(result_.inner_meshes.size());
  }

  /// Sends each cross-patch triangle on to its next region, or to the interfaces if it is complete.
  void forward_crossings(const Region& region) {
    const io::Grant grant =
        work_.budget().take(std::min(work_.budget().available(), crossings_.size(pending_bucket()) *
                                                                     DelaunayPart::kBytesPerFace),
                            "the faces between patches");
    Mollifier mollifier(unit_);
    std::vector<Face> arrived;
    arrived.reserve(grant.bytes() / DelaunayPart::kBytesPerFace);
    const auto hand_over = [&] {
      mollifier.drop_repeats(arrived);
      for (const Face& face : arrived) interfaces_.add(face);
      arrived.clear();
    };
    crossings_.drain(pending_bucket(), [&](std::span<CrossPatchTriangle> run) {
      for (CrossPatchTriangle& crossing : run) {
        uint32_t next = UINT32_MAX;
        for_each_missing(crossing, [&](uint32_t i, uint32_t id) {
          if (region.holds(id)) {
            crossing.corners[i] = region.corner(region.position[id - region.first]);
            crossing.collected |= 1U << i;
          } else {
            next = std::min(next, id);
          }
        });
        if (next != UINT32_MAX) {
          crossings_.push(regions_.ranges.find(next), crossing);
          continue;
        }
        const auto& [a, b, c] = crossing.corners;
        as_read_.add_crossing({a.id, b.id, c.id}, {a.point, b.point, c.point});
        if (arrived.size() == arrived.capacity()) hand_over();
        add_face(mollifier, crossing.corners, arrived, result_.quality_as_read);
      }
    });
    hand_over();
    mollifier.add_tallies_to(info_);
  }

  Regions& regions_;
  double unit_;
  bool delaunay_;
  AsReadWriter& as_read_;
  MeshInfo& info_;
  Triangulation& result_;
  Workspace& work_;
  RegionLoader loader_;
  io::Buckets<CrossPatchTriangle> crossings_;
  InterfaceFlipper interfaces_;
};

}  // namespace

Triangulation triangulate(Regions regions, double unit, bool delaunay, AsReadWriter& as_read,
                          MeshInfo& info, Workspace& work) {
  Triangulation result(work.scratch());
  Triangulator(regions, unit, delaunay, as_read, info, result, work).run();
  return result;
}

}  // namespace isofront
