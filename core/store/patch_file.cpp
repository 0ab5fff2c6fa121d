#include "core/store/patch_file.h"

#include <algorithm>

namespace isofront {

io::PackedBlock PatchFile::pack_summary(std::span<const PatchInfo> patches,
                                        const PieceGraph& graph) {
  io::BlockBuilder builder;
  graph.write(builder.add(patches));
  return {builder, false};
}

PatchFile::PatchFile(io::File file) : file_(std::move(file)) {
  file_.read_summary([&](io::BlockReader& reader) {
    const auto patches = reader.next<PatchInfo>();
    patches_.assign(patches.begin(), patches.end());
    graph_ = PieceGraph::read(reader);
    io::require(graph_.size() == count() && count() + 1 == file_.count(),
                "its summary miscounts its blocks");
    for (PieceId patch = 0; patch < count(); ++patch) {
      io::require(graph_.import_count(patch, kVertices) == patches_[patch].halo,
                  "a halo does not match its interfaces");
    }
  });
}

size_t PatchFile::table_bytes() const {
  return file_.table_bytes() + count() * sizeof(PatchInfo) + graph_.table_bytes();
}

size_t PatchFile::task_bytes(const PatchTask& task) const {
  size_t most = 0;
  for (const PatchInfo& patch : patches_) {
    most = std::max(most, task.bytes_on(patch));
  }
  return most;
}

io::PagedBlocks<PatchMesh> PatchFile::meshes(io::Pager& pager) const {
  return {pager, {file_, count()}, [this](size_t p, const PatchMesh& patch) {
            const PatchInfo& info = patches_[p];
            patch.mesh.check(info.vertices());
            io::require(patch.mesh.edges() == info.edges && patch.mesh.faces() == info.faces &&
                            patch.exports.size() == graph_.export_count(p, kVertices) &&
                            patch.exports.all_below(info.owned),
                        "a patch does not match its summary");
          }};
}

}  // namespace isofront
