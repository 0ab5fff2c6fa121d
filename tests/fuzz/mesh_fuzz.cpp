// Any bytes give either a refusal or a mesh that keeps `SpilledMesh`'s promises.
#include <sys/mman.h>
#include <unistd.h>

#include <array>
#include <cmath>
#include <cstdlib>
#include <string>
#include <vector>

#include "core/ingest/ingest.h"
#include "io/external/spill_cursor.h"

namespace isofront {
namespace {

void require(bool promise) {
  if (!promise) std::abort();
}

io::Path as_file(std::span<const uint8_t> bytes) {
  static const int descriptor = memfd_create("mesh", 0);
  require(ftruncate(descriptor, 0) == 0);
  require(pwrite(descriptor, bytes.data(), bytes.size(), 0) == std::ssize(bytes));
  return "/proc/self/fd/" + std::to_string(descriptor);
}

void check(const SpilledMesh& mesh) {
  require(mesh.triangles.size() > 0);
  io::for_each(mesh.points, [](const Point& point) {
    for (const double coordinate : point) require(std::isfinite(coordinate));
  });
  std::vector<bool> is_copy(mesh.points.size());
  const auto stands = [&](FileId id) { return !is_copy.at(static_cast<size_t>(id)); };
  io::for_each(mesh.aliases, [&](const Alias& alias) {
    require(alias.original < alias.copy && stands(alias.original) && stands(alias.copy));
    is_copy[static_cast<size_t>(alias.copy)] = true;
  });
  io::for_each(mesh.triangles, [&](const Triangle& triangle) {
    for (const FileId corner : triangle) require(stands(corner));
  });
}

void try_mesh(std::span<const uint8_t> bytes) {
  constexpr std::array<std::optional<double>, 4> kWelds{std::nullopt, 0, 0.5, 1e-300};
  Resources resources;
  resources.memory = 64 * io::kMiB;
  resources.threads = 1;
  static Workspace work(resources, std::filesystem::temp_directory_path(),
                        {.working_set_bytes = 4096});
  // A small sparse TIFF can truly have a billion cells. This has the check of the disk refuse it.
  constexpr uint64_t kMostFuzzedVertices = 100'000;
  static const uint64_t disk_per_vertex =
      std::filesystem::space(work.scratch().directory).available / kMostFuzzedVertices;
  try {
    check(ingest_mesh(as_file(bytes), kWelds[bytes.size() % kWelds.size()], work, disk_per_vertex));
  } catch (const Error& refusal) {
    require(std::string_view(refusal.what()).size() < 64 * io::kKiB);
  }
  require(work.budget().available() == work.budget().total());
}

}  // namespace
}  // namespace isofront

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  isofront::try_mesh({data, size});
  return 0;
}
