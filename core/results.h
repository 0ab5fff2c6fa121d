// The files that a solve writes.
#pragma once

#include <optional>

#include "core/store/mesh_store.h"
#include "io/write_distances.h"

namespace isofront {

class ResultFiles {
 public:
  /// Refuses what could not be written, so that no long run is wasted on it.
  static void check(const io::Path& output, const SolveOptions& options);
  static bool need_labels(const io::Path& output, const SolveOptions& options);
  static void require_disk(const MeshStore& store, const io::Path& output,
                           const SolveOptions& options);

  ResultFiles(const MeshStore& store, const io::Path& output, const SolveOptions& options,
              Workspace& work);

  /// Takes consecutive runs, in the mesh file's order.
  void append(std::span<const float> distances, std::span<const int32_t> labels);
  void commit();

 private:
  io::Grant buffers_;
  std::optional<io::DistanceWriter> list_;
  std::optional<io::DistanceWriter> labels_;
};

}  // namespace isofront
