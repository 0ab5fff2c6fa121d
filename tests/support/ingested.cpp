#include "tests/support/ingested.h"

#include <fmt/format.h>

#include <bit>
#include <cmath>

#include "core/ingest/ingest.h"
#include "io/external/spill_cursor.h"
#include "tests/support/files.h"
#include "tests/support/many_threads.h"

namespace isofront::test {
namespace {

template <class To, class From>
std::vector<To> all_of(const io::Spill<From>& spill) {
  std::vector<To> records;
  io::for_each(spill, [&](const From& record) { records.push_back(std::bit_cast<To>(record)); });
  return records;
}

}  // namespace

double Ingested::area() const {
  double sum = 0;
  for (const Corners& corners : triangles) {
    const auto side = [&](size_t corner, size_t axis) {
      return points[corners[corner]][axis] - points[corners[0]][axis];
    };
    const auto minor = [&](size_t i, size_t j) {
      return side(1, i) * side(2, j) - side(1, j) * side(2, i);
    };
    sum += std::hypot(minor(0, 1), minor(1, 2), minor(2, 0)) / 2;
  }
  return sum;
}

Ingested ingest_file(const std::filesystem::path& path, const IngestOptions& options) {
  Ingested result;
  Resources resources;
  resources.memory = least_memory_for(options.threads);
  resources.threads = options.threads;
  resources.on_warning = [&](std::string_view text) { result.warnings.emplace_back(text); };
  Workspace work(resources, std::filesystem::temp_directory_path(),
                 {.working_set_bytes = options.working_set_bytes});
  const SpilledMesh mesh = ingest_mesh(path, options.weld, work);
  result.points = all_of<Point>(mesh.points);
  result.triangles = all_of<Corners>(mesh.triangles);
  result.aliases = all_of<std::array<uint32_t, 2>>(mesh.aliases);
  return result;
}

Ingested ingest(std::string_view bytes, const IngestOptions& options) {
  const TemporaryDirectory directory;
  write_file(directory / "mesh", bytes);
  return ingest_file(directory / "mesh", options);
}

std::string refusal_of(std::string_view bytes, const IngestOptions& options) {
  try {
    ingest(bytes, options);
  } catch (const Error& error) {
    const std::string message = error.what();
    const size_t name = message.find("/mesh");
    return name == std::string::npos ? message : message.substr(name + 1);
  }
  return "accepted";
}

std::string obj_of(const std::vector<Point>& points,
                   const std::vector<std::vector<uint32_t>>& faces) {
  std::string text;
  for (const Point& point : points)
    text += fmt::format("v {} {} {}\n", point[0], point[1], point[2]);
  for (const std::vector<uint32_t>& face : faces) {
    text += 'f';
    for (const uint32_t corner : face) text += fmt::format(" {}", corner + 1);
    text += '\n';
  }
  return text;
}

}  // namespace isofront::test
