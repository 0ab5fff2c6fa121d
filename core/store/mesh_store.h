// The part of a cache that does not depend on the sources.
#pragma once

#include <functional>
#include <memory>

#include "core/ingest/cracks.h"
#include "core/store/as_read_file.h"
#include "core/store/patch_file.h"
#include "core/store/survey.h"

namespace isofront {

/// The names of a cache's files.
inline constexpr const char* kAsReadName = "mesh.blocks";
inline constexpr const char* kPatchName = "intrinsic.blocks";
inline constexpr const char* kScaleName = "scales.blocks";
inline constexpr const char* kStreamName = "levels.blocks";

/// Creates one of a cache's files, by its name.
using CreateBlocks = std::function<io::BlockWriter(const char* name)>;

/// The last block of scales.blocks. Its layout is the format's, unlike `MeshInfo`'s.
struct StoreSummary {
  uint64_t as_read_fingerprint = 0;
  uint64_t patch_fingerprint = 0;
  uint64_t compressed = 0;
  uint64_t delaunay = 0;
  double unit = 1;  ///< All stored lengths are multiples of this power of two.
  double area = 0;
  uint64_t components = 0;
  uint64_t boundary_edges = 0;
  uint64_t nonmanifold_edges = 0;
  uint64_t degenerate_faces = 0;
  uint64_t zero_area_faces = 0;
  uint64_t repeated_faces = 0;
  uint64_t unused_vertices = 0;
};

/// τ of the triangles as read and of the intrinsic faces. It follows the summary from format 2 on.
struct StoreQuality {
  double as_read = 0;
  double intrinsic = 0;
};

class MeshStore {
 public:
  /// Throws unless the three files belong together.
  MeshStore(std::unique_ptr<AsReadFile> as_read, std::unique_ptr<PatchFile> patches,
            io::File scales);

  [[nodiscard]] const AsReadFile& as_read() const { return *as_read_; }
  [[nodiscard]] const PatchFile& patches() const { return *patches_; }
  [[nodiscard]] const io::BlockFile& scale_file() const { return scale_file_; }
  [[nodiscard]] const StoreSummary& summary() const { return summary_; }
  [[nodiscard]] const io::MeshMetadata& metadata() const { return as_read_->metadata(); }
  [[nodiscard]] uint64_t vertices() const { return as_read_->summary().vertices; }
  /// Without τ for a store of format 1; see `measure_quality`.
  [[nodiscard]] MeshInfo info() const;
  [[nodiscard]] uint64_t file_bytes() const;
  [[nodiscard]] size_t table_bytes() const;

  /// Patches from this one on hold only Steiner vertices, and have no `FileIds`.
  [[nodiscard]] size_t first_steiner_patch() const { return as_read_->summary().patches; }
  /// The patches before it, as ranges of store ids.
  [[nodiscard]] Partition own_patches() const;
  [[nodiscard]] io::PagedBlocks<FileIds> file_ids(io::Pager& pager) const;
  [[nodiscard]] io::PagedBlocks<Scales> scales(io::Pager& pager) const;

 private:
  std::unique_ptr<AsReadFile> as_read_;
  std::unique_ptr<PatchFile> patches_;
  io::BlockFile scale_file_;
  StoreSummary summary_;
  std::optional<StoreQuality> quality_;
  std::optional<Cracks> cracks_;  // From format 3 on.
};

/// `MeshStore::table_bytes` before the store is built. A patch has five blocks and some seven
/// interfaces.
constexpr size_t expected_table_bytes(uint64_t vertices) {
  return 320 * expected_patches(vertices);
}

/// Disk per vertex of a closed mesh: for the store, and for the scratch files that build it.
inline constexpr uint64_t kStoreDiskPerVertex = 82;
inline constexpr uint64_t kBuildDiskPerVertex = 64;

/// Regions → patches and flips → edges and interfaces → length scales.
std::unique_ptr<MeshStore> build_store(SpilledMesh mesh, const PreprocessOptions& options,
                                       const CreateBlocks& create, Workspace& work);

}  // namespace isofront
