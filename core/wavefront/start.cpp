#include "core/wavefront/start.h"

#include <fmt/format.h>

#include "core/sources/locate_sources.h"
#include "core/wavefront/point_locator.h"

namespace isofront {
namespace {

/// A straight front is a source this many of its edge's lengths away. Its curvature and its
/// rounding are then both below the precision of a float.
constexpr double kStraightFront = 3e7;

/// Hands a patch's first events to the backlog, a parcel at a time.
class StartEvents {
 public:
  StartEvents(Backlog& backlog, Wakes& wakes) : backlog_(backlog), wakes_(wakes) {}

  void add(PieceId patch, const Event& event) {
    if (patch != patch_ || events_.size() == Backlog::kParcelEvents) flush();
    patch_ = patch;
    events_.push_back(event);
  }
  void flush() {
    backlog_.post(patch_, Backlog::kSelf, events_, wakes_);
    events_.clear();
  }

 private:
  Backlog& backlog_;
  Wakes& wakes_;
  PieceId patch_ = 0;
  std::vector<Event> events_;
};

void light_face(const IntrinsicPoint& point, const HalfEdges& patch, int32_t label,
                StartEvents& events) {
  for (uint32_t i = 0; i < 3; ++i) {
    const HalfEdge h = 4 * point.face + i;
    const FaceFrame seen =
        FaceFrame::of(patch.length(h), point.distances[i], point.distances[(i + 1) % 3]);
    events.add(point.patch, {{0, seen.base, seen.x, seen.y, 0, 0, label}, Event::kLeave, h, 0});
    events.add(point.patch, {{0, 0, seen.x, -seen.y, 0, 0, label}, Event::kReach, h, 0});
  }
}

/// Returns the seeds of the points that lie on a vertex, or that could not be placed.
std::vector<Seed> start_from_points(const MeshStore& store, const Sources& sources,
                                    std::span<const LocatedPoint> points, Scheduler& scheduler,
                                    StartEvents& events) {
  std::vector<Seed> seeds;
  if (points.empty()) return seeds;
  Workspace& work = scheduler.work();
  const double unit = store.summary().unit;
  PagedHalfEdges mesh(store.patches(), scheduler.pager());
  PointLocator locator(mesh, unit, work);
  // In store order, so that each patch is derived about once.
  std::vector<uint32_t> order = first_numbers(points.size());
  std::ranges::stable_sort(order, {}, [&](uint32_t i) { return points[i].face[0]; });

  uint64_t lost = 0;
  scheduler.in_order(1, [&](size_t /*task*/) {
    for (const uint32_t i : order) {
      const size_t label = sources.vertices.size() + i;
      if (const auto place = points[i].is_vertex() ? std::nullopt : locator.locate(points[i])) {
        light_face(*place, mesh.pages.read(place->patch), static_cast<int32_t>(label), events);
      } else {
        append_seeds(points[i], label, unit, seeds);
        lost += points[i].is_vertex() ? 0 : 1;
      }
    }
    return [] {};
  });
  scheduler.pager().set_capacity(0);
  if (lost > 0) {
    work.warn(fmt::format(
        "{} of the source points lie in faces too degenerate to start from, so their paths start "
        "from the vertices round them, and may be too long by a part of such a face",
        lost));
  }
  return seeds;
}

void start_from_boundary(PieceId p, const LocalMesh& mesh, uint32_t owned, int32_t label,
                         StartEvents& events) {
  const std::vector<uint32_t> faces = faces_per_edge(mesh);
  for (uint32_t f = 0; f < mesh.faces(); ++f) {
    for (uint32_t i = 0; i < 3; ++i) {
      const uint32_t e = mesh.sides[i][f];
      if (faces[e] != 1 || mesh.from[e] >= owned) continue;
      const double length = mesh.length[e];
      const double far = kStraightFront * length;
      events.add(p, {{0, length, length / 2, far, -far, 0, label}, Event::kEnter, 4 * f + i, 0});
    }
  }
}

}  // namespace

Wakes start_wavefront(const MeshStore& store, const Sources& sources,
                      std::span<const LocatedPoint> points, Scheduler& scheduler,
                      const Arrivals& arrivals, Backlog& backlog) {
  const PatchFile& patches = store.patches();
  Wakes wakes;
  StartEvents events(backlog, wakes);
  std::vector<PieceId> started;
  const std::vector<Seed> of_points =
      locate_sources(store, sources, start_from_points(store, sources, points, scheduler, events),
                     scheduler, [&](PieceId p, std::span<const uint32_t> vertices) {
                       const auto page = arrivals.write(p);
                       for (const uint32_t v : vertices) page[v].bent = 1;
                       started.push_back(p);
                     });

  scheduler.pager().set_capacity(0);  // The next run takes what the seeds leave.
  const Seeds seeds(store, sources, of_points, scheduler.work().budget());
  auto ids = store.file_ids(scheduler.pager());
  auto meshes = patches.meshes(scheduler.pager());
  const auto start_patch = [&](PieceId p) {
    const auto page = arrivals.write(p);
    for (uint32_t v = 0; v < patches[p].owned; ++v) {
      if (page[v].bent == 0) continue;
      const Seed seed =
          seeds.of(p < store.first_steiner_patch() ? ids.read(p).ids[v] : FileIds::kSteiner);
      page[v] = {seed.distance, 0, static_cast<uint32_t>(seed.label), 1};
      events.add(p, {{}, Event::kRadiate, v, seed.distance});
    }
    if (sources.boundary) {
      start_from_boundary(p, meshes.read(p).mesh, patches[p].owned,
                          seeds.of(FileIds::kSteiner).label, events);
    }
  };
  scheduler.in_order(started.size(), [&](size_t i) { return [&, i] { start_patch(started[i]); }; });
  events.flush();
  return wakes;
}

}  // namespace isofront
