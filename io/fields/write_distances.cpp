// The .npy layout is version 1.0 of NumPy's format (numpy.lib.format).
#include "io/fields/write_distances.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <bit>
#include <cerrno>
#include <charconv>
#include <cmath>
#include <cstring>
#include <stdexcept>
#include <string>

#include "io/fields/npy_header.h"
#include "isofront/error.h"

namespace isofront::io {
namespace {

static_assert(std::endian::native == std::endian::little, "the .npy header says '<f4'");

using Form = DistanceWriter::Form;
enum ListColumn : uint8_t { kIndex = 1, kDistance = 2, kLabel = 4 };

/// The shortest form of a float is at most "-1.23456789e-38", and a separator follows it.
constexpr size_t kLongestCell = 16;
constexpr size_t kTypicalCell = 12;

bool has(Form form, ListColumn column) { return (static_cast<uint8_t>(form) & column) != 0; }

bool names_text(const Path& path, Form form) {
  const OutputFormat* format = find_output_format(path, Content::kValues);
  if (form == Form::kCounted && (format == nullptr || !format->is_text)) {
    throw UsageError(
        fmt::format("ParaHeat's layout is text: end the name of {} with .txt", path.string()));
  }
  if (format == nullptr && form == Form::kDense) {
    throw UsageError(
        fmt::format("cannot tell the format of {}: end its name with {}, for a map with {}, or for "
                    "a mesh with {}",
                    path.string(), extensions_for(Content::kValues), extensions_for(Content::kMap),
                    extensions_for(Content::kMeshWithValues)));
  }
  if (format == nullptr && form == Form::kLabels) {
    throw UsageError(fmt::format(
        "cannot tell the format of {}: end its name with {}, or for a map with {}", path.string(),
        extensions_for(Content::kValues), extensions_for(Content::kMap)));
  }
  return output_format(path, Content::kValues).is_text;
}

/// Its size does not depend on `rows`.
std::string npy_header(uint64_t rows, Form form) {
  using namespace std::string_literals;
  std::string type = has(form, kDistance) ? "'<f4'" : "'<i4'";
  if (has(form, kIndex)) {
    type = "[('index', '<u4')"s + (has(form, kDistance) ? ", ('distance', '<f4')" : "") +
           (has(form, kLabel) ? ", ('label', '<i4')]" : "]");
  }
  return npy_header_for(type, fmt::format("({},)", rows), has(form, kIndex) ? 192 : 128);
}

std::string first_line(uint64_t count, Form form) {
  if (has(form, kIndex)) return fmt::format("# sparse {}\n", count);
  return form == Form::kCounted ? fmt::format("{}\n", count) : "";
}

}  // namespace

void check_distance_path(const Path& path, Form form) {
  names_text(path, form);
  check_writable(path);
}

void check_writable(const Path& path) {
  std::error_code ignored;
  if (is_directory(path, ignored)) throw_system_error("write", path.string(), EISDIR);
  // The trailing dot makes the check fail where the parent is not a directory.
  if (faccessat(AT_FDCWD, (directory_of(path) / ".").c_str(), W_OK | X_OK, AT_EACCESS) != 0) {
    const int error = errno;
    throw_system_error(
        "write", fmt::format("{} in the directory {}", path.string(), directory_of(path).string()),
        error);
  }
}

size_t DistanceWriter::row_bytes(const Path& path, Form form) {
  const size_t columns = std::popcount(static_cast<unsigned>(form) & (kIndex | kDistance | kLabel));
  return columns * (names_text(path, form) ? kTypicalCell : sizeof(float));
}

DistanceWriter::DistanceWriter(const Path& path, uint64_t count, Form form)
    : text_(names_text(path, form)),
      form_(form),
      count_(count),
      staged_(path),
      buffer_(kBufferBytes) {
  const std::string header = text_ ? first_line(count, form) : npy_header(count, form);
  append_bytes(std::as_bytes(std::span(header)));
}

void DistanceWriter::append(std::span<const float> distances, std::span<const int32_t> labels) {
  const uint64_t first = std::exchange(appended_, appended_ + distances.size());
  const bool sparse = has(form_, kIndex);
  if (!text_ && !sparse) {
    return append_bytes(has(form_, kLabel) ? std::as_bytes(labels) : std::as_bytes(distances));
  }
  for (size_t i = 0; i < distances.size(); ++i) {
    if (sparse && std::isinf(distances[i])) continue;
    if (buffer_.size() - held_ < 3 * kLongestCell) flush();
    if (sparse) append_cell(static_cast<uint32_t>(first + i));
    if (has(form_, kDistance)) append_cell(distances[i]);
    if (has(form_, kLabel)) append_cell(labels[i]);
    if (text_) buffer_[held_ - 1] = '\n';
    ++rows_;
  }
}

StagedFile DistanceWriter::finish() {
  if (appended_ != count_) {
    throw std::logic_error(fmt::format("{} distances were written, not {}", appended_, count_));
  }
  if (held_ > 0) flush();
  if (!text_ && has(form_, kIndex)) {
    const std::string header = npy_header(rows_, form_);
    staged_.file().write_at(0, std::as_bytes(std::span(header)));
  }
  return std::move(staged_);
}

void DistanceWriter::commit() { finish().commit(); }

void DistanceWriter::append_bytes(std::span<const std::byte> bytes) {
  while (!bytes.empty()) {
    if (held_ == buffer_.size()) flush();
    const size_t count = std::min(bytes.size(), buffer_.size() - held_);
    std::memcpy(&buffer_[held_], bytes.data(), count);
    held_ += count;
    bytes = bytes.subspan(count);
  }
}

template <class T>
void DistanceWriter::append_cell(T value) {
  char* const cell = &buffer_[held_];
  if (text_) {
    char* const end = std::to_chars(cell, cell + kLongestCell - 1, value).ptr;
    *end = ' ';
    held_ += end + 1 - cell;
  } else {
    std::memcpy(cell, &value, sizeof value);
    held_ += sizeof value;
  }
}

void DistanceWriter::flush() {
  staged_.file().write_at(written_, std::as_bytes(std::span(buffer_).first(held_)));
  staged_.file().write_behind(written_, held_);
  written_ += std::exchange(held_, 0);
}

}  // namespace isofront::io
