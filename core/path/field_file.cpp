#include "core/path/field_file.h"

#include <fmt/format.h>

#include <algorithm>

#include "io/fields/read_distances.h"

namespace isofront {
namespace {

constexpr size_t kRunValues = 16384;

}  // namespace

FieldFile::FieldFile(const io::Scratch& scratch) : file_(io::File::scratch(scratch.directory)) {}

std::optional<FieldFile> FieldFile::in_place(const io::Path& path, uint64_t vertices,
                                             io::Budget& budget) {
  std::error_code ignored;
  if (path == "-" || !is_regular_file(path, ignored)) return {};
  FieldFile field;
  field.file_ = io::File::open(path);
  // The file's own first bytes, so that a compressed array is not taken for a plain one.
  std::string head(std::min<uint64_t>(field.file_.size(), io::kPageBytes), '\0');
  field.file_.read_at(0, std::as_writable_bytes(std::span(head)));
  if (!head.starts_with("\x93NUMPY")) return {};
  io::ByteSource source(path, budget);
  const std::optional<io::NpyHeader> header = io::NpyHeader::read(source);
  const io::NpyField* type = header ? header->find("") : nullptr;
  if (type == nullptr || !type->is_float() || header->element_bytes != type->width ||
      header->length != vertices || field.file_.size() < source.offset() + vertices * type->width) {
    return {};
  }
  field.name_ = path.string();
  field.type_ = *type;
  field.start_ = source.offset();
  return field;
}

FieldFile FieldFile::open(const io::Path& path, const MeshStore& store, Workspace& work) {
  const uint64_t vertices = store.vertices();
  if (auto field = in_place(path, vertices, work.budget())) return std::move(*field);

  work.begin_stage("field", vertices);
  io::DistanceReader reader(path, vertices, work.scratch(), {.mesh = &store.metadata()});
  io::require_disk(work.scratch().directory, vertices * sizeof(float), "a copy of the field");
  FieldFile field(work.scratch());
  field.name_ = path.string();
  const io::Array<double> values(work.budget(), kRunValues, "a read buffer");
  const io::Array<float> narrowed(work.budget(), kRunValues, "a write buffer");
  while (const size_t count = reader.read(values.span())) {
    std::copy_n(values.begin(), count, narrowed.begin());
    field.append(narrowed.span().first(count));
    work.advance(count);
  }
  return field;
}

void FieldFile::append(std::span<const float> distances) {
  file_.write_at(appended_ * sizeof(float), std::as_bytes(distances));
  appended_ += distances.size();
}

double FieldFile::at(FileId vertex) const {
  const auto index = static_cast<uint64_t>(vertex);
  std::array<char, sizeof(double)> bytes{};
  file_.read_at(start_ + index * type_.width,
                std::as_writable_bytes(std::span(bytes).first(type_.width)));
  const double value = type_.value_in(bytes.data());
  if (value >= 0) return value;
  throw Error(fmt::format(
      "{} is {} at vertex {}, which is no distance; give a field that `isofront solve` wrote",
      name_, value, index));
}

}  // namespace isofront
