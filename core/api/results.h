// The files that a solve writes.
#pragma once

#include <optional>

#include "core/export/mesh_result.h"
#include "io/fields/map_writer.h"
#include "io/fields/write_distances.h"

namespace isofront {

class ResultFiles {
 public:
  /// Refuses what could not be written, so that no long run is wasted on it.
  static void check(const io::Path& output, const SolveOptions& options);
  /// Likewise before a `mesh` file is read, as far as its first bytes tell.
  static void check_input(const io::Path& mesh, const io::Path& output,
                          const SolveOptions& options);
  static bool need_labels(const io::Path& output, const SolveOptions& options);
  /// Throws unless the disk and the budget have room for the files.
  static void require_room(const MeshStore& store, const io::Path& output,
                           const SolveOptions& options, const Workspace& work);

  ResultFiles(const MeshStore& store, const io::Path& output, const SolveOptions& options,
              Workspace& work);

  /// Takes consecutive runs, in the mesh file's order.
  void append(std::span<const float> distances, std::span<const int32_t> labels);
  void commit();

 private:
  io::Grant buffers_;
  std::optional<io::DistanceWriter> list_;
  std::optional<MeshResult> mesh_;
  std::optional<io::DistanceWriter> labels_;
  std::unique_ptr<io::MapWriter> map_;
  std::unique_ptr<io::MapWriter> label_map_;
};

}  // namespace isofront
