#include "core/api/results.h"

#include <fmt/format.h>

#include <cmath>

#include "io/bytes/byte_source.h"
#include "io/raster/tiff_file.h"

namespace isofront {
namespace {

using Form = io::DistanceWriter::Form;

bool labels_asked(const SolveOptions& options) {
  return options.labels || !options.label_file.empty();
}

Form form_of(const SolveOptions& options) {
  if (options.layout == Layout::kSparse) {
    return labels_asked(options) ? Form::kSparseWithLabels : Form::kSparse;
  }
  return options.layout == Layout::kParaHeat ? Form::kCounted : Form::kDense;
}

/// The label file follows the layout of the distances, where that leaves vertices out.
Form label_form_of(const SolveOptions& options) {
  return options.layout == Layout::kSparse ? Form::kSparseLabels : Form::kLabels;
}

void check_result_path(const io::Path& path, Form form, bool with_mesh) {
  if (!with_mesh && !io::is_map_path(path)) return io::check_distance_path(path, form);
  if (form != Form::kDense && form != Form::kLabels) {
    throw UsageError(
        fmt::format("{} holds every vertex; other layouts are for .npy and .txt", path.string()));
  }
  return with_mesh ? io::check_writable(path) : io::check_map_path(path);
}

size_t result_row_bytes(const io::Path& path, Form form) {
  return io::is_map_path(path) ? io::MapWriter::kMostValueBytes
                               : io::DistanceWriter::row_bytes(path, form);
}

bool same_place(const io::Path& a, const io::Path& b) {
  std::error_code error;
  return weakly_canonical(absolute(a, error), error) == weakly_canonical(absolute(b, error), error);
}

}  // namespace

void ResultFiles::check(const io::Path& output, const SolveOptions& options) {
  check_result_path(output, form_of(options), is_mesh_result(output));
  if (options.label_file.empty()) return;
  check_result_path(options.label_file, label_form_of(options), false);
  if (same_place(output, options.label_file)) {
    throw UsageError(fmt::format("the labels would overwrite the distances in {}; name two files",
                                 output.string()));
  }
}

void ResultFiles::check_input(const io::Path& mesh, const io::Path& output,
                              const SolveOptions& options) {
  if (!io::is_map_path(output) && !io::is_map_path(options.label_file)) return;
  if (std::error_code ignored; mesh == "-" || !is_regular_file(mesh, ignored)) return;
  io::Budget budget(io::ByteSource::kAmpleMemory);
  if (io::is_tiff(io::ByteSource(mesh, budget).peek(4))) return;
  io::check_map_fits(output, {});
  io::check_map_fits(options.label_file, {});
}

bool ResultFiles::need_labels(const io::Path& output, const SolveOptions& options) {
  return labels_asked(options) || is_mesh_result(output);
}

void ResultFiles::require_room(const MeshStore& store, const io::Path& output,
                               const SolveOptions& options, const Workspace& work) {
  io::check_map_fits(output, store.metadata());
  io::check_map_fits(options.label_file, store.metadata());
  const bool mesh = is_mesh_result(output);
  if (mesh) work.require_budget(store.table_bytes() + MeshResult::least_budget(store));
  // How much lies within a radius is not known yet.
  if (options.layout == Layout::kSparse && std::isfinite(options.max_distance)) return;
  const uint64_t vertices = store.vertices();
  io::require_disk(
      io::directory_of(output),
      mesh ? MeshResult::disk_bytes(store) : vertices * result_row_bytes(output, form_of(options)),
      "the result");
  if (const io::Path& labels = options.label_file; !labels.empty()) {
    io::require_disk(io::directory_of(labels),
                     vertices * result_row_bytes(labels, label_form_of(options)), "the labels");
  }
}

ResultFiles::ResultFiles(const MeshStore& store, const io::Path& output,
                         const SolveOptions& options, Workspace& work)
    : buffers_(work.budget().take(2 * io::DistanceWriter::kBufferBytes, "the output")) {
  const auto map_writer = [&](const io::Path& path, io::MapKind kind) {
    return io::make_map_writer(path, {kind, store.vertices(), store.metadata()}, work.budget());
  };
  if (is_mesh_result(output)) {
    mesh_.emplace(store, output, work);
  } else if (io::is_map_path(output)) {
    map_ = map_writer(output, io::MapKind::kDistance);
  } else {
    list_.emplace(output, store.vertices(), form_of(options));
  }
  if (io::is_map_path(options.label_file)) {
    label_map_ = map_writer(options.label_file, io::MapKind::kLabel);
  } else if (!options.label_file.empty()) {
    labels_.emplace(options.label_file, store.vertices(), label_form_of(options));
  }
}

void ResultFiles::append(std::span<const float> distances, std::span<const int32_t> labels) {
  if (list_) list_->append(distances, labels);
  if (mesh_) mesh_->append(distances, labels);
  if (labels_) labels_->append(distances, labels);
  if (map_) map_->append(std::as_bytes(distances));
  if (label_map_) label_map_->append(std::as_bytes(labels));
}

void ResultFiles::commit() {
  std::vector<io::StagedFile> files;
  if (list_) files.push_back(list_->finish());
  if (mesh_) files.push_back(mesh_->finish());
  if (map_) files.push_back(map_->finish());
  if (label_map_) files.push_back(label_map_->finish());
  if (labels_) files.push_back(labels_->finish());
  io::commit_together(std::move(files));
}

}  // namespace isofront
