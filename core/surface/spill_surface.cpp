#include "core/surface/spill_surface.h"

#include "core/surface/points_in_file_order.h"

namespace isofront {

SpilledMesh spill_surface(const MeshStore& store, Workspace& work) {
  constexpr double kBlockShare = 0.15;
  SpilledMesh mesh(work.scratch());
  mesh.metadata = store.metadata();
  PointsInFileOrder points(store, work);
  {
    Surface surface(store, work, kBlockShare);
    surface.for_each_patch(0, [&](size_t /*p*/, SurfacePatch&& content) {
      return [&, patch = std::make_shared<SurfacePatch>(std::move(content))] {
        points.add(*patch);
        for (const auto& [a, b, c] : patch->triangles) {
          mesh.triangles.push({patch->ids[a], patch->ids[b], patch->ids[c]});
        }
      };
    });
  }
  points.drain([&](const Point& point) { mesh.points.push(point); });
  store.as_read().for_each_alias_run([&](std::span<const Alias> run) { mesh.aliases.append(run); });
  return mesh;
}

}  // namespace isofront
