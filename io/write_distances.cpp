// The .npy layout is version 1.0 of NumPy's format (numpy.lib.format).
#include "io/write_distances.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <bit>
#include <cerrno>
#include <charconv>
#include <stdexcept>
#include <string>

#include "io/error.h"

namespace isofront::io {
namespace {

static_assert(std::endian::native == std::endian::little, "the .npy header says '<f4'");

/// The shortest form of a float is at most "-1.23456789e-38", and a newline follows it.
constexpr size_t kLongestLine = 16;

bool names_text(const Path& path) {
  std::string extension = path.extension();
  for (char& c : extension) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  if (extension != ".npy" && extension != ".txt") {
    throw UsageError(
        fmt::format("cannot tell the format of {}: end its name with .npy or .txt", path.string()));
  }
  return extension == ".txt";
}

std::string npy_header(uint64_t count) {
  using namespace std::string_literals;
  // NumPy aligns the data to 64 bytes. The ten before the dictionary end with its length, 0x76.
  constexpr size_t kHeaderBytes = 128;
  std::string header = "\x93NUMPY\x01\x00\x76\x00"s;
  header += fmt::format("{{'descr': '<f4', 'fortran_order': False, 'shape': ({},), }}", count);
  header.resize(kHeaderBytes, ' ');
  header.back() = '\n';
  return header;
}

}  // namespace

void check_distance_path(const Path& path) {
  names_text(path);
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

DistanceWriter::DistanceWriter(const Path& path, uint64_t count)
    : text_(names_text(path)), count_(count), staged_(path), buffer_(kBufferBytes) {
  if (!text_) append_bytes(npy_header(count));
}

void DistanceWriter::append(std::span<const float> distances) {
  appended_ += distances.size();
  if (text_) return append_lines(distances);
  append_bytes({reinterpret_cast<const char*>(distances.data()), distances.size_bytes()});
}

void DistanceWriter::commit() {
  if (appended_ != count_) {
    throw std::logic_error(fmt::format("{} distances were written, not {}", appended_, count_));
  }
  flush();
  staged_.commit();
}

void DistanceWriter::append_bytes(std::span<const char> bytes) {
  while (!bytes.empty()) {
    if (held_ == buffer_.size()) flush();
    const size_t count = std::min(bytes.size(), buffer_.size() - held_);
    std::copy_n(bytes.data(), count, &buffer_[held_]);
    held_ += count;
    bytes = bytes.subspan(count);
  }
}

void DistanceWriter::append_lines(std::span<const float> distances) {
  for (const float distance : distances) {
    if (buffer_.size() - held_ < kLongestLine) flush();
    char* const line = &buffer_[held_];
    char* const end = std::to_chars(line, line + kLongestLine - 1, distance).ptr;
    *end = '\n';
    held_ += end + 1 - line;
  }
}

void DistanceWriter::flush() {
  staged_.file().write_at(written_, std::as_bytes(std::span(buffer_).first(held_)));
  staged_.file().write_behind(written_, held_);
  written_ += std::exchange(held_, 0);
}

}  // namespace isofront::io
