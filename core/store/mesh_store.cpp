#include "core/store/mesh_store.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/store/find_cracks.h"
#include "io/raster/georeference.h"

namespace isofront {
namespace {

/// Distances are written as floats, so a typical edge must be well inside their range.
constexpr double kLeastUnit = 1e-30;
constexpr double kMostUnit = 1e30;

/// A power of two near a typical edge: the median over some faces spread through the file. Dividing
/// by it is exact, and keeps the solver's floats in range at any scale.
double choose_unit(const SpilledMesh& mesh) {
  const uint64_t samples = std::min<uint64_t>(mesh.triangles.size(), 31);
  std::vector<double> extents;
  for (uint64_t i = 0; i < samples; ++i) {
    Triangle triangle{};
    mesh.triangles.read(i * mesh.triangles.size() / samples, {&triangle, 1});
    std::array<Point, 3> points{};
    for (size_t c = 0; c < 3; ++c)
      mesh.points.read(static_cast<uint64_t>(triangle[c]), {&points[c], 1});
    double extent = 0;
    for (size_t axis = 0; axis < 3; ++axis) {
      const auto [low, high] = std::minmax({points[0][axis], points[1][axis], points[2][axis]});
      extent = std::max(extent, high - low);
    }
    if (extent > 0) extents.push_back(extent);
  }
  if (extents.empty()) return 1;
  std::ranges::sort(extents);
  const double typical = extents[(extents.size() - 1) / 2];
  if (typical < kLeastUnit || typical > kMostUnit) {
    throw Error(fmt::format(
        "the mesh's edges are about {:g} long, which 32-bit distances cannot express; scale it so "
        "that they lie between {:g} and {:g}",
        typical, kLeastUnit, kMostUnit));
  }
  return std::ldexp(1.0, std::ilogb(typical));
}

}  // namespace

std::unique_ptr<MeshStore> build_store(SpilledMesh mesh, const PreprocessOptions& options,
                                       const CreateBlocks& create, Workspace& work) {
  const bool compress = options.compression == Compression::kZstd;
  MeshInfo info;
  info.vertices = mesh.points.size();
  info.triangles = mesh.triangles.size();
  info.welded_vertices = mesh.aliases.size();

  work.begin_stage("regions");
  const double unit = choose_unit(mesh);
  Regions regions =
      distribute_into_regions(std::move(mesh.points), std::move(mesh.triangles), work);

  work.begin_stage("flips");
  AsReadWriter as_read_writer(create(kAsReadName), compress, work.scratch());
  Triangulation faces =
      triangulate(std::move(regions), unit, options.delaunay, as_read_writer, info, work);
  auto as_read = std::make_unique<AsReadFile>(
      std::move(as_read_writer).finish(info.triangles, mesh.aliases, mesh.metadata, work));
  const StoreQuality quality{faces.quality_as_read.mean(), faces.quality.mean()};

  work.begin_stage("patches");
  std::optional<io::Spill<BoundaryEnd>> boundary(work.scratch());
  auto patches = std::make_unique<PatchFile>(
      assemble_patches(std::move(faces), create(kPatchName), compress, info, *boundary, work));
  const Cracks cracks = find_cracks(*boundary, unit, *as_read, *patches, work);
  boundary.reset();

  work.begin_stage("scales");
  const io::Grant tables =
      work.budget().take(as_read->file().table_bytes() + patches->table_bytes(), "patch tables");
  io::BlockWriter scales = create(kScaleName);
  const StoreSummary summary{.as_read_fingerprint = as_read->file().fingerprint(),
                             .patch_fingerprint = patches->file().fingerprint(),
                             .compressed = compress ? 1U : 0U,
                             .delaunay = options.delaunay ? 1U : 0U,
                             .unit = unit,
                             .area = info.area,
                             .components = survey_patches(*patches, scales, compress, work),
                             .boundary_edges = info.boundary_edges,
                             .nonmanifold_edges = info.nonmanifold_edges,
                             .degenerate_faces = info.degenerate_faces,
                             .zero_area_faces = info.zero_area_faces,
                             .repeated_faces = info.repeated_faces,
                             .unused_vertices = info.unused_vertices};
  scales.append(
      {io::BlockBuilder().add_record(summary).add_record(quality).add_record(cracks), false});
  return std::make_unique<MeshStore>(std::move(as_read), std::move(patches),
                                     std::move(scales).finish());
}

MeshStore::MeshStore(std::unique_ptr<AsReadFile> as_read, std::unique_ptr<PatchFile> patches,
                     io::File scales)
    : as_read_(std::move(as_read)), patches_(std::move(patches)), scale_file_(std::move(scales)) {
  scale_file_.read_summary([&](io::BlockReader& reader) {
    summary_ = reader.next_record<StoreSummary>();
    if (!reader.done()) quality_ = reader.next_record<StoreQuality>();
    if (!reader.done()) cracks_ = reader.next_record<Cracks>();
    io::require(summary_.as_read_fingerprint == as_read_->file().fingerprint() &&
                    summary_.patch_fingerprint == patches_->file().fingerprint(),
                "it does not belong with the cache's other files");
    io::require(scale_file_.count() == patches_->count() + 1 &&
                    first_steiner_patch() <= patches_->count() && summary_.unit > 0,
                "its summary miscounts its blocks");
    uint64_t owned = 0;
    for (size_t p = 0; p < first_steiner_patch(); ++p) owned += (*patches_)[p].owned;
    io::require(owned == vertices(), "its patches miscount the vertices");
  });
}

MeshInfo MeshStore::info() const {
  MeshInfo info{.vertices = vertices(),
                .triangles = as_read_->summary().triangles,
                .area = summary_.area,
                .components = summary_.components,
                .boundary_edges = summary_.boundary_edges,
                .nonmanifold_edges = summary_.nonmanifold_edges,
                .degenerate_faces = summary_.degenerate_faces,
                .zero_area_faces = summary_.zero_area_faces,
                .repeated_faces = summary_.repeated_faces,
                .unused_vertices = summary_.unused_vertices,
                .welded_vertices = as_read_->summary().aliases};
  if (quality_) info.quality = quality_->as_read;
  if (quality_ && summary_.delaunay != 0) info.flipped_quality = quality_->intrinsic;
  if (cracks_) info.crack_vertices = cracks_->vertices;
  if (cracks_ && cracks_->vertices > 0) info.crack_weld = cracks_->weld;
  if (const auto& raster = metadata().raster) info.raster = io::describe_raster(*raster);
  info.structure = metadata().structure;
  return info;
}

uint64_t MeshStore::file_bytes() const {
  return as_read_->file().file_bytes() + patches_->file().file_bytes() + scale_file_.file_bytes();
}

size_t MeshStore::table_bytes() const {
  return as_read_->file().table_bytes() + patches_->table_bytes() + scale_file_.table_bytes();
}

Partition MeshStore::own_patches() const {
  Partition ranges;
  for (size_t p = 0; p < first_steiner_patch(); ++p) ranges.add((*patches_)[p].owned);
  return ranges;
}

io::PagedBlocks<FileIds> MeshStore::file_ids(io::Pager& pager) const {
  return as_read_->file_ids(pager, [this](size_t p) { return (*patches_)[p].owned; });
}

io::PagedBlocks<Scales> MeshStore::scales(io::Pager& pager) const {
  return {pager, {scale_file_, patches_->count()}, [this](size_t p, const Scales& scales) {
            io::require(scales.size() == (*patches_)[p].vertices(), "a patch lacks its scales");
          }};
}

}  // namespace isofront
