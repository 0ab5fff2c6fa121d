#include "tools/python/files.h"

#include <fcntl.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/filesystem.h>
#include <sys/mman.h>
#include <unistd.h>

#include <cerrno>
#include <memory>
#include <optional>
#include <span>

#include "io/system/claim.h"
#include "tools/python/lifetime.h"

namespace isofront::python {
namespace {

namespace nb = nanobind;

class TemporaryFolder {
 public:
  explicit TemporaryFolder(const io::Path& parent) {
    unfinished_.emplace();
    const WithoutGil released;
    claim_ = io::Claim::directory_in(parent, "a temporary folder in " + parent.string(), 0700);
  }

  [[nodiscard]] io::Path path() const { return claim_.value().path(); }

  void close() {
    {
      const WithoutGil released;
      claim_.reset();
    }
    unfinished_.reset();
  }

 private:
  std::optional<Unfinished> unfinished_;
  std::optional<io::Claim> claim_;
};

/// Unlike Python's `mmap`, it keeps no file descriptor.
nb::object map_file(const io::Path& path, bool writable) {
  using Bytes = std::span<uint8_t>;
  const size_t size = file_size(path);
  const int descriptor = open(path.c_str(), (writable ? O_RDWR : O_RDONLY) | O_CLOEXEC);
  if (descriptor < 0) io::throw_system_error("open", path.string(), errno);
  void* data =
      mmap(nullptr, size, PROT_READ | (writable ? PROT_WRITE : 0), MAP_SHARED, descriptor, 0);
  const int error = errno;
  close(descriptor);
  if (data == MAP_FAILED) io::throw_system_error("map", path.string(), error);

  const nb::capsule owner(new Bytes(static_cast<uint8_t*>(data), size), [](void* held) noexcept {
    const std::unique_ptr<Bytes> bytes(static_cast<Bytes*>(held));
    munmap(bytes->data(), bytes->size());
  });
  return writable ? nb::cast(nb::ndarray<nb::numpy, uint8_t>(data, {size}, owner))
                  : nb::cast(nb::ndarray<nb::numpy, const uint8_t>(data, {size}, owner));
}

}  // namespace

void bind_files(nb::module_& module) {
  nb::class_<TemporaryFolder>(module, "TemporaryFolder")
      .def(nb::init<const io::Path&>())
      .def_prop_ro("path", &TemporaryFolder::path)
      .def("close", &TemporaryFolder::close);
  module.def("map_file", map_file);
}

}  // namespace isofront::python
