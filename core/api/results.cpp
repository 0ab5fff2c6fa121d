#include "core/api/results.h"

#include <fmt/format.h>

#include <cmath>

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

bool same_place(const io::Path& a, const io::Path& b) {
  std::error_code error;
  return weakly_canonical(absolute(a, error), error) == weakly_canonical(absolute(b, error), error);
}

}  // namespace

void ResultFiles::check(const io::Path& output, const SolveOptions& options) {
  if (!is_mesh_result(output)) {
    io::check_distance_path(output, form_of(options));
  } else if (options.layout == Layout::kDense) {
    io::check_writable(output);
  } else {
    throw UsageError(
        fmt::format("{} holds every vertex; other layouts are for .npy and .txt", output.string()));
  }
  if (options.label_file.empty()) return;
  io::check_distance_path(options.label_file, label_form_of(options));
  if (same_place(output, options.label_file)) {
    throw UsageError(fmt::format("the labels would overwrite the distances in {}; name two files",
                                 output.string()));
  }
}

bool ResultFiles::need_labels(const io::Path& output, const SolveOptions& options) {
  return labels_asked(options) || is_mesh_result(output);
}

void ResultFiles::require_room(const MeshStore& store, const io::Path& output,
                               const SolveOptions& options, const Workspace& work) {
  const bool mesh = is_mesh_result(output);
  if (mesh) work.require_budget(store.table_bytes() + MeshResult::least_budget(store));
  // How much lies within a radius is not known yet.
  if (options.layout == Layout::kSparse && std::isfinite(options.max_distance)) return;
  const uint64_t vertices = store.vertices();
  io::require_disk(io::directory_of(output),
                   mesh ? MeshResult::disk_bytes(store)
                        : vertices * io::DistanceWriter::row_bytes(output, form_of(options)),
                   "the result");
  if (const io::Path& labels = options.label_file; !labels.empty()) {
    io::require_disk(io::directory_of(labels),
                     vertices * io::DistanceWriter::row_bytes(labels, label_form_of(options)),
                     "the labels");
  }
}

ResultFiles::ResultFiles(const MeshStore& store, const io::Path& output,
                         const SolveOptions& options, Workspace& work)
    : buffers_(work.budget().take(2 * io::DistanceWriter::kBufferBytes, "the output")) {
  if (is_mesh_result(output)) {
    mesh_.emplace(store, output, work);
  } else {
    list_.emplace(output, store.vertices(), form_of(options));
  }
  if (!options.label_file.empty()) {
    labels_.emplace(options.label_file, store.vertices(), label_form_of(options));
  }
}

void ResultFiles::append(std::span<const float> distances, std::span<const int32_t> labels) {
  if (list_) list_->append(distances, labels);
  if (mesh_) mesh_->append(distances, labels);
  if (labels_) labels_->append(distances, labels);
}

void ResultFiles::commit() {
  std::vector<io::StagedFile> files;
  if (list_) files.push_back(list_->finish());
  if (mesh_) files.push_back(mesh_->finish());
  if (labels_) files.push_back(labels_->finish());
  io::commit_together(std::move(files));
}

}  // namespace isofront
