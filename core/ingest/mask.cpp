#include "core/ingest/mask.h"

#include <fmt/format.h>

#include <cmath>

#include "core/ingest/given_values.h"
#include "io/external/lookup.h"

namespace isofront {
namespace {

constexpr double kMaskLookupShare = 0.5;

/// Triangles name only originals, so an original must go if one of its copies does.
Mask with_copies_merged(const Mask& mask, const io::Spill<Alias>& aliases, Workspace& work) {
  io::Lookup<uint8_t> stays(mask, work.scratch(), work.working_set(kMaskLookupShare));
  stays.prepare([&](auto ask) {
    io::for_each(aliases, [&](const Alias& alias) { ask(static_cast<uint64_t>(alias.copy)); });
  });
  Mask merged(work.scratch());
  io::SpillCursor<uint8_t> own(mask, work.budget());
  io::for_each(aliases, [&](const Alias& alias) {
    const auto original = static_cast<uint64_t>(alias.original);
    if (stays.next(static_cast<uint64_t>(alias.copy)) != 0 || merged.size() > original) return;
    while (merged.size() < original) merged.push(own.next());
    own.next();
    merged.push(0);
  });
  while (!own.done()) merged.push(own.next());
  return merged;
}

}  // namespace

Mask read_mask(const VertexValues& given, const SpilledMesh& mesh, Workspace& work) {
  Mask mask(work.scratch());
  for_each_given_value(
      given, "mask", mesh.points.size(), mesh.metadata, 0, work, [&](double value) {
        mask.push(value != 0 ? 1 : 0);
        return std::isnan(value) ? "give 0 to remove a vertex, and another number to keep it"
                                 : nullptr;
      });
  return mask;
}

void apply_mask(SpilledMesh& mesh, Mask mask, std::string_view cause, Workspace& work) {
  if (mesh.aliases.size() > 0) mask = with_copies_merged(mask, mesh.aliases, work);
  io::Lookup<uint8_t> stays(mask, work.scratch(), work.working_set(kMaskLookupShare));
  stays.prepare([&](auto ask) {
    io::for_each(mesh.triangles, [&](const Triangle& triangle) {
      for (const FileId corner : triangle) ask(static_cast<uint64_t>(corner));
    });
  });
  io::Spill<Triangle> kept(work.scratch());
  io::for_each(mesh.triangles, [&](const Triangle& triangle) {
    unsigned staying = 0;
    for (const FileId corner : triangle) staying += stays.next(static_cast<uint64_t>(corner));
    if (staying == 3) kept.push(triangle);
  });
  if (kept.size() == 0) {
    throw Error(fmt::format("no face is left: each has a corner where {}", cause));
  }
  if (kept.size() < mesh.triangles.size()) mesh.metadata.masked = 1;
  mesh.triangles = std::move(kept);
}

}  // namespace isofront
