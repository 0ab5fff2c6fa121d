#include "core/surface/surface_field.h"

#include <fmt/format.h>

#include <cmath>
#include <limits>

#include "io/external/lookup.h"
#include "io/fields/read_distances.h"

namespace isofront {
namespace {

/// Shares of the budget: for the store's blocks, and for looking distances up.
constexpr double kFieldSurfaceShare = 0.12;
constexpr double kLookupShare = 0.5;

}  // namespace

io::Spill<float> read_field(const io::Path& path, const MeshStore& store, Workspace& work) {
  work.begin_stage("read distances", store.vertices());
  io::DistanceReader reader(path, store.vertices(), work.scratch(), {.mesh = &store.metadata()});
  io::Spill<float> field(work.scratch());
  const io::Array<double> run(work.budget(), 8 * io::kKiB, "a read buffer");
  while (const size_t count = reader.read(run.span())) {
    for (const double distance : run.span().first(count)) {
      if (distance < 0 ||
          (std::isfinite(distance) && distance > std::numeric_limits<float>::max())) {
        throw Error(fmt::format(
            "{}: vertex {} is at {}; give distances from 0 that fit a 32-bit float, or inf",
            path.string(), field.size(), distance));
      }
      field.push(std::abs(static_cast<float>(distance)));  // Not -0.
    }
    work.advance(count);
  }
  return field;
}

Report describe_field(const MeshStore& store, const io::Spill<float>& distances) {
  Report report;
  report.mesh = store.info();
  io::for_each(distances, [&](float distance) {
    if (std::isinf(distance)) {
      ++report.unreached;
    } else {
      report.largest_distance = std::max<double>(report.largest_distance, distance);
    }
  });
  return report;
}

SurfaceField::SurfaceField(const MeshStore& store, const io::Spill<float>& distances,
                           Workspace& work)
    : surface_(store, work, kFieldSurfaceShare),
      starts_(work.budget(), surface_.patches().count() + 1, "patch tables"),
      by_patch_(work.scratch()) {
  work.begin_stage("join", 2 * patches());
  io::Spill<FileId> ids(work.scratch());
  starts_[0] = 0;
  surface_.for_each_patch(0, [&](size_t index, SurfacePatch&& patch) {
    Box box;
    for (const auto& triangle : patch.triangles) {
      for (const uint32_t v : triangle) box.add(patch.points[v]);
    }
    if (std::ranges::count(patch.ids, FileIds::kSteiner) > 0) {
      store.as_read().file().fail("a vertex has no place in the mesh file");
    }
    return [this, &ids, index, box, own_ids = std::move(patch.ids)] {
      ids.append(own_ids);
      starts_[index + 1] = ids.size();
      most_vertices_ = std::max(most_vertices_, own_ids.size());
      bounds_.add(box);
    };
  });

  io::Lookup<float> lookup(distances, work.scratch(), work.working_set(kLookupShare));
  lookup.prepare(
      [&](auto ask) { io::for_each(ids, [&](FileId id) { ask(static_cast<uint32_t>(id)); }); });
  io::SpillCursor cursor(ids, work.budget());
  for (size_t index = 0; index < patches(); ++index) {
    while (by_patch_.size() < starts_[index + 1]) {
      by_patch_.push(lookup.next(static_cast<uint32_t>(cursor.next())));
    }
    work.advance();
  }
}

void SurfaceField::for_each_patch(size_t bytes, size_t vertex_bytes, const Visit& visit) {
  surface_.for_each_patch(bytes + most_vertices_ * (vertex_bytes + sizeof(float)),
                          [&](size_t index, const SurfacePatch& patch) {
                            std::vector<float> distances(patch.points.size());
                            by_patch_.read(starts_[index], distances);
                            visit(index, patch, distances);
                            return nullptr;
                          });
}

void SurfaceField::for_each_patch_in_order(size_t vertex_bytes, const OrderedVisit& visit) {
  struct Loaded {
    SurfacePatch patch;
    std::vector<float> distances;
  };
  surface_.for_each_patch(
      most_vertices_ * (vertex_bytes + sizeof(float)), [&](size_t index, SurfacePatch&& patch) {
        const auto loaded = std::make_shared<Loaded>(Loaded{std::move(patch)});
        loaded->distances.resize(loaded->patch.points.size());
        by_patch_.read(starts_[index], loaded->distances);
        return [loaded, second_step = visit(loaded->patch, loaded->distances)] { second_step(); };
      });
}

}  // namespace isofront
