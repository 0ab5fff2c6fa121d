// The one door to the file system's data: it counts bytes, turns errno into messages, honours
// interrupts, and lets tests fail any operation.
#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <span>
#include <string>
#include <string_view>
#include <utility>

namespace isofront::io {

using Path = std::filesystem::path;

class Meter;

/// An open file. Positioned reads and writes are thread-safe. Every failure throws an `Error`.
class File {
 public:
  File() = default;
  File(File&& other) noexcept { *this = std::move(other); }
  File& operator=(File&& other) noexcept {
    std::swap(descriptor_, other.descriptor_);
    std::swap(name_, other.name_);
    return *this;
  }
  ~File();

  /// Opens for reading; "-" is standard input.
  static File open(const Path& path);
  /// Creates a new file for reading and writing. Messages call it `name`.
  static File create(const Path& path, std::string name);
  /// Creates a file without a name, which vanishes however the process ends.
  static File scratch(const Path& directory);

  /// Opens a file in this directory for reading. If there is none, the result is not open.
  [[nodiscard]] File open_inside(const char* name) const;
  /// Another handle on the same open file.
  [[nodiscard]] File duplicate() const;

  [[nodiscard]] bool is_open() const { return descriptor_ >= 0; }
  [[nodiscard]] int descriptor() const { return descriptor_; }
  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] bool is_regular() const;
  [[nodiscard]] uint64_t size() const;

  /// Reads on from the current position until `bytes` is full or the data ends. Works on pipes.
  /// `meter` counts the bytes, and can end the wait for a silent pipe.
  size_t read(std::span<std::byte> bytes, Meter* meter);
  /// Reads all of `bytes`; a file that ends early is an error.
  void read_at(uint64_t offset, std::span<std::byte> bytes) const;
  void write_at(uint64_t offset, std::span<const std::byte> bytes) const;

  /// Gives the disk space of a range back, where the file system can. Its content is lost.
  void discard(uint64_t offset, uint64_t bytes) const;
  /// Starts reading a range into the page cache, without waiting.
  void prefetch(uint64_t offset, uint64_t bytes) const;
  /// Starts writing a range to the disk, without waiting, so that `sync` has little left to do.
  void write_behind(uint64_t offset, uint64_t bytes) const;
  void sync() const;

 private:
  File(int descriptor, std::string name) : descriptor_(descriptor), name_(std::move(name)) {}
  int descriptor_ = -1;
  std::string name_;
};

/// Throws "cannot <action> <name>: <cause>", with advice where the cause has one.
[[noreturn]] void throw_system_error(std::string_view action, std::string_view name, int error);

/// Called before each operation that can fail: throws on an interrupt or an injected fault.
void begin_operation(std::string_view action, std::string_view name);

/// For tests: makes the nth operation from now fail with `error` (n = 0: none). Returns whether
/// the fault set before this call has happened.
bool inject_fault(uint64_t n, int error);

/// Bytes that this process has read (mappings included) and written.
struct Traffic {
  uint64_t read = 0;
  uint64_t written = 0;
};
Traffic traffic();
void count_read(uint64_t bytes);

/// Throws, saying how much is needed, unless the disk that holds `directory` has `bytes` free.
void require_disk(const Path& directory, uint64_t bytes, std::string_view purpose);

bool same_disk(const Path& a, const Path& b);

/// The directory that holds `path`: "." for a bare name.
Path directory_of(const Path& path);

/// The system's, or else ".".
Path temporary_directory();

}  // namespace isofront::io
