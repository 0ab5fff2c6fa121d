// Damages a small cache of many blocks, then verifies it, solves from it or finds a path. This
// build ignores checksums, so the damage reaches the code behind them, which may refuse but not
// crash.
#include <unistd.h>

#include <array>
#include <cstring>
#include <fstream>
#include <iterator>

#include "core/api/pipeline.h"
#include "core/api/shortest_path.h"

namespace isofront {
namespace {

namespace fs = std::filesystem;

constexpr Granularity kPieces{24, 64 * io::kKiB};

/// One byte to overwrite, in the part of a page where small blocks have their content.
struct Edit {
  uint8_t file;
  uint8_t page;
  uint8_t offset_low;
  uint8_t offset_high;
  char value;
};

class Bench {
 public:
  Bench() {
    fs::create_directories(directory_);
    write_mesh();
    for (const Compression compression : {Compression::kNone, Compression::kZstd}) {
      Workspace work(resources_, directory_,
                     compression == Compression::kNone ? kPieces : Granularity{});
      const auto create = [&](const char* name) {
        fs::remove(directory_ / name);
        return io::BlockWriter(io::File::create(directory_ / name, name));
      };
      make_cache(directory_ / "mesh.obj", {}, {compression, 0.0}, create, directory_, work);
      for (size_t i = 0; i < kCacheFileNames.size(); ++i) {
        std::ifstream file(directory_ / kCacheFileNames[i], std::ios::binary);
        intact_[static_cast<size_t>(compression)][i].assign(std::istreambuf_iterator<char>(file),
                                                            {});
      }
    }
  }
  Bench(const Bench&) = delete;
  Bench& operator=(const Bench&) = delete;
  ~Bench() { fs::remove_all(directory_); }

  void try_damage(std::span<const uint8_t> input) const {
    auto files = intact_[input[0] % 2];
    for (auto rest = input.subspan(1); rest.size() >= sizeof(Edit);
         rest = rest.subspan(sizeof(Edit))) {
      Edit edit{};
      std::memcpy(&edit, rest.data(), sizeof(Edit));
      std::string& bytes = files[edit.file % files.size()];
      const size_t page = edit.page % io::divide_up(bytes.size(), io::kPageBytes);
      const size_t offset = (edit.offset_low + 256U * edit.offset_high) % (io::kPageBytes / 2);
      bytes[(page * io::kPageBytes + offset) % bytes.size()] = edit.value;
    }
    for (size_t i = 0; i < kCacheFileNames.size(); ++i) {
      std::fstream(directory_ / kCacheFileNames[i], std::ios::binary | std::ios::in | std::ios::out)
          << files[i];
      fs::resize_file(directory_ / kCacheFileNames[i], files[i].size());
    }
    try {
      const CacheFiles cache = CacheFiles::open(directory_);
      Workspace work(resources_, directory_, kPieces);
      if ((input[0] & 2U) != 0) cache.verify(work);
      Sources sources = (input[0] & 4U) != 0 ? Sources{{30}, (input[0] & 8U) != 0} : Sources{};
      if ((input[0] & 16U) != 0) sources.points = {{9.3, 7.7, 1}};
      if ((input[0] & 32U) != 0) {
        (void)find_path(cache, (input[0] & 64U) != 0 ? 63U : 44U, sources, {}, {}, work);
      } else {
        const SolveOptions options = (input[0] & 64U) != 0
                                         ? SolveOptions{.method = Method::kWavefront}
                                         : SolveOptions{.admm_iterations = 2};
        solve_cache(cache, directory_ / "out.npy", sources, options, work);
      }
    } catch (const Error&) {
      return;
    }
  }

 private:
  /// A sheared grid with a doubled vertex, so that the cache has Steiner and welded vertices.
  void write_mesh() const {
    constexpr int kSide = 8;
    std::ofstream mesh(directory_ / "mesh.obj");
    for (int v = 0; v < kSide * kSide; ++v)
      mesh << "v " << v % kSide + 2 * (v / kSide) << ' ' << 3 * (v / kSide) << " 0\n";
    mesh << "v 0 0 0\n";
    for (int v = 1; v + kSide < kSide * kSide; ++v) {
      if (v % kSide != 0)
        mesh << "f " << v << ' ' << v + 1 << ' ' << v + kSide + 1 << ' ' << v + kSide << '\n';
    }
  }

  fs::path directory_ = fs::temp_directory_path() / ("isofront-fuzz-" + std::to_string(getpid()));
  Resources resources_{64 * io::kMiB, 1, {}, {}, {}};
  std::array<std::array<std::string, kCacheFileNames.size()>, 2> intact_;
};

}  // namespace
}  // namespace isofront

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  static const isofront::Bench bench;
  if (size > 0) bench.try_damage({data, size});
  return 0;
}
