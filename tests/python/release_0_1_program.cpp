// Uses every function and type of version 0.1's header, with its structs filled in their order. It
// must keep building as it is, so do not adapt it to a later header.
#include <isofront/isofront.h>

#include <iostream>

int main() {
  using namespace isofront;
  const Resources resources{
      uint64_t{1} << 28, 1, ".", [](std::string_view) {}, [](std::string_view) {}, [](double) {}};
  const Sources sources{{0}, false, {}};
  const PreprocessOptions preparing{Compression::kZstd, 0.0, true};
  const SolveOptions solving{
      2, 1,    100, Preset::kDefault, Formulation::kFace, 1000, 0, 0, 20, 10, false, false,
      9, true, "",  Layout::kDense};
  const RenderOptions drawing{
      400, 300, 10.0, 20.0, RenderOptions::Axis::kZ, 1, 5, RenderOptions::ColourMap::kEmber, true};

  const std::vector<double> positions{0, 0, 0, 3, 0, 0, 0, 4, 0};
  const std::vector<int64_t> triangles{0, 1, 2};
  const MeshView mesh{positions, triangles};
  const auto [values, labels, report] = distance(mesh, sources, preparing, solving, resources);
  std::cout << values[2] << ' ' << labels[2] << ' ' << report.unreached << '\n';

  preprocess(mesh, "triangle.cache", sources, preparing, resources);
  const Convergence reached =
      solve("triangle.cache", "triangle.npy", {}, SolveOptions::paper(), resources).convergence;
  const GeodesicPath path = shortest_path("triangle.cache", 1, sources, "", {}, resources);
  std::cout << reached.admm_iterations << ' ' << path.length << '\n';

  preprocess("scan.ply", "release.cache");
  const std::vector<StageReport> stages = run("scan.ply", "release.npy").stages;
  render("release.cache", "release.npy", "release.png", drawing, resources);
  const MeshInfo info = inspect_mesh("scan.ply", 0.0, resources).mesh;
  const CacheInfo cache = inspect_cache("release.cache").cache;
  std::cout << stages.front().name << ' ' << info.vertices << ' ' << cache.sources.vertices[0]
            << ' ' << inspect_cache("release.cache", resources).mesh.components << ' '
            << verify("release.cache").mesh.triangles << '\n';

  // Each exception crosses the library's boundary with its type.
  const auto throws = []<class Kind>(const Kind&, const std::function<void()>& call) {
    try {
      call();
    } catch (const Kind&) {
      return true;
    } catch (const Error&) {
    }
    return false;
  };
  const Resources stopping{.on_stage = [](std::string_view) { throw Interrupted(); }};
  std::cout << throws(UsageError(""), [&] { distance(mesh, {}, {}, {.smoothing = -1}); })
            << throws(OutOfRange(""), [&] { distance(mesh, {{3}}); })
            << throws(OutOfBudget(""), [&] { distance(mesh, {}, {}, {}, {.memory = 1}); })
            << throws(FileError(0, ""), [] { inspect_mesh("missing.ply"); })
            << throws(Interrupted(), [&] { distance(mesh, {}, {}, {}, stopping); }) << '\n';
}
