#include "tests/support/files.h"

#include <fmt/format.h>

#include <algorithm>
#include <cstdlib>
#include <fstream>
#include <sstream>
#include <stdexcept>

namespace isofront::test {

TemporaryDirectory::TemporaryDirectory() {
  std::string pattern = std::filesystem::temp_directory_path() / "isofront-test-XXXXXX";
  if (mkdtemp(pattern.data()) == nullptr) throw std::runtime_error("cannot create " + pattern);
  path_ = pattern;
}

TemporaryDirectory::~TemporaryDirectory() {
  std::error_code ignored;
  remove_all(path_, ignored);
}

std::vector<std::string> TemporaryDirectory::entries() const {
  std::vector<std::string> names;
  for (const auto& entry : std::filesystem::directory_iterator(path_)) {
    names.push_back(entry.path().filename());
  }
  std::ranges::sort(names);
  return names;
}

std::string read_file(const std::filesystem::path& path) {
  const std::ifstream file(path, std::ios::binary);
  if (!file) throw std::runtime_error("cannot read " + path.string());
  std::ostringstream bytes;
  bytes << file.rdbuf();
  return bytes.str();
}

void write_file(const std::filesystem::path& path, std::string_view bytes) {
  std::ofstream file(path, std::ios::binary);
  if (!(file << bytes << std::flush)) throw std::runtime_error("cannot write " + path.string());
}

std::vector<float> read_npy(const std::filesystem::path& path) {
  const std::string bytes = read_file(path);
  const size_t data = bytes.find('\n', 10) + 1;
  std::vector<float> values((bytes.size() - data) / sizeof(float));
  const std::string header = bytes.substr(0, data);
  if (!header.starts_with("\x93NUMPY") || header.find("'<f4'") == std::string::npos ||
      header.find(fmt::format("({},)", values.size())) == std::string::npos) {
    throw std::runtime_error(path.string() + " is not a whole array of float32");
  }
  std::copy_n(&bytes[data], values.size() * sizeof(float), reinterpret_cast<char*>(values.data()));
  return values;
}

}  // namespace isofront::test
