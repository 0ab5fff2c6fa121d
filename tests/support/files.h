// Files for tests, read and written without the code under test.
#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

namespace isofront::test {

/// A new, empty directory that goes away with its contents.
class TemporaryDirectory {
 public:
  TemporaryDirectory();
  TemporaryDirectory(const TemporaryDirectory&) = delete;
  TemporaryDirectory& operator=(const TemporaryDirectory&) = delete;
  ~TemporaryDirectory();

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  std::filesystem::path operator/(const std::filesystem::path& name) const { return path_ / name; }
  /// The names directly inside, hidden ones too, sorted.
  [[nodiscard]] std::vector<std::string> entries() const;

 private:
  std::filesystem::path path_;
};

std::string read_file(const std::filesystem::path& path);
void write_file(const std::filesystem::path& path, std::string_view bytes);

/// Throws unless the file is a whole one-dimensional array of float32.
std::vector<float> read_npy(const std::filesystem::path& path);

}  // namespace isofront::test
