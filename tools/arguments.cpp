#include "tools/arguments.h"

#include "io/budget.h"
#include "tools/flags.h"
#include "tools/summary.h"

namespace isofront::cli {
namespace {

constexpr const char* kMeshHelp =
    "PLY, OBJ, OFF or STL, also inside gzip, bzip2 or zstd; - is standard input";
constexpr const char* kDistancesHelp = "The distances: .npy (float32) or .txt (a value a line)";

/// Declares one command's flags, a group at a time.
class Flags {
 public:
  Flags(CLI::App& program, Arguments& arguments, Command command, const std::string& name,
        const std::string& purpose, std::string_view example)
      : app_(*program.add_subcommand(name, purpose)), to_(arguments) {
    app_.footer(fmt::format("Example:\n  isofront {} {}", name, example));
    app_.callback([&arguments, command, name] {
      arguments.command = command;
      arguments.command_name = name;
    });
    app_.add_flag("--json", to_.json, "Print one JSON report on standard output");
    app_.add_flag("-q,--quiet", to_.quiet, "Print no progress or summary; warnings remain");
  }

  Flags& input(const std::string& name, const std::string& help) {
    add_path(app_, name, "", help, to_.input)->required();
    return *this;
  }

  Flags& reference() {
    add_path(app_, "REFERENCE", "", "The true distances of the first vertices, or of all",
             to_.reference)
        ->required();
    return *this;
  }

  Flags& output(const std::string& type, const std::string& help) {
    add_path(app_, "-o,--output", type, help, to_.output)->required();
    return *this;
  }

  Flags& sources(std::string_view otherwise) {
    group(fmt::format("Sources (default: {})", otherwise));
    add_sources(app_, "Vertices, from 0 in the file's order; repeatable", to_.sources.vertices);
    add_value(app_, "--source-file", "FILE", "A list of such vertices; repeatable",
              [&to = to_](auto /*flag*/, auto& text) { to.source_files.emplace_back(text); })
        ->take_all();
    app_.add_flag("--source-boundary", to_.sources.boundary, "Every vertex on a boundary edge");
    return *this;
  }

  Flags& weld() {
    group("Mesh");
    add_value(app_, "--weld", "TOLERANCE", "Join vertices this close; 0 joins equal positions",
              [&to = to_](auto flag, auto& text) {
                to.preprocess.weld = parse_non_negative(flag, text);
              });
    return *this;
  }

  Flags& preprocessing() {
    weld();
    app_.add_flag_callback(
        "--no-delaunay", [&to = to_] { to.preprocess.delaunay = false; },
        "Flip no edges; obtuse triangles then cost accuracy");
    add_value(app_, "--compress", "none|zstd", "How the cache's blocks are stored",
              [&to = to_](auto flag, auto& text) {
                if (text != "none" && text != "zstd") {
                  throw UsageError(fmt::format("{} takes none or zstd, not '{}'", flag, text));
                }
                to.preprocess.compression =
                    text == "zstd" ? Compression::kZstd : Compression::kNone;
              })
        ->default_str(name_of(to_.preprocess.compression));
    return *this;
  }

  Flags& solver() {
    group("Solver");
    add_positive("--smoothing", "M", "Scales the diffusion time; more is smoother and slower",
                 to_.solve.smoothing);
    add_count("--admm-iterations", "Iterations that make the gradients integrable",
              to_.solve.admm_iterations, 0)
        ->default_str(std::to_string(to_.solve.admm_iterations));
    add_positive("--penalty", "MU", "ADMM's penalty", to_.solve.penalty);
    return *this;
  }

  Flags& subdivision() {
    add_count("--split", "The parts that each edge is cut into", to_.split, 1)->required();
    app_.add_flag("--shuffle", to_.shuffle, "Put new vertices and faces in a seeded random order");
    return *this;
  }

  Flags& resources() {
    group("Resources");
    add_value(app_, "--memory", "SIZE", "A cap on peak resident memory, such as 512M or 4G",
              [&to = to_](auto flag, auto& text) { to.resources.memory = parse_bytes(flag, text); })
        ->default_str(fmt::format("{}M", to_.resources.memory / io::kMiB));
    add_count("--threads", "Default, or 0: every core. The result does not depend on it",
              to_.resources.threads, 0);
    return *this;
  }

  Flags& scratch(std::string_view otherwise = "beside the output") {
    add_path(app_, "--scratch", "DIR", fmt::format("For temporary files; default: {}", otherwise),
             to_.resources.scratch);
    return *this;
  }

 private:
  void group(const std::string& title) { app_.option_defaults()->group(title); }

  CLI::Option* add_count(const std::string& name, const std::string& help, unsigned& count,
                         unsigned least) {
    return add_value(app_, name, "N", help, [&count, least](auto flag, auto& text) {
      count = parse_count(flag, text, least);
    });
  }

  void add_positive(const std::string& name, const std::string& type, const std::string& help,
                    double& value) {
    add_value(app_, name, type, help, [&value](auto flag, auto& text) {
      value = parse_positive(flag, text);
    })->default_str(fmt::format("{}", value));
  }

  CLI::App& app_;
  Arguments& to_;
};

void declare_commands(CLI::App& app, Arguments& to) {
  Flags(app, to, Command::kRun, "run", "Compute distances on a mesh: preprocess and solve in one",
        "scan.ply -o distances.npy --source 0,17 --memory 512M")
      .input("MESH", kMeshHelp)
      .output("OUT", kDistancesHelp)
      .sources("vertex 0")
      .preprocessing()
      .solver()
      .resources()
      .scratch();
  Flags(app, to, Command::kPreprocess, "preprocess", "Turn a mesh into a cache, to solve from",
        "scan.ply -o scan.cache --source 17")
      .input("MESH", kMeshHelp)
      .output("CACHE", "The cache, a directory; an earlier cache there is replaced")
      .sources("vertex 0")
      .preprocessing()
      .resources()
      .scratch();
  Flags(app, to, Command::kSolve, "solve", "Compute distances from a cache, for any sources",
        "scan.cache -o distances.npy --source-file seeds.txt")
      .input("CACHE", "A directory that preprocess wrote; it is only read")
      .output("OUT", kDistancesHelp)
      .sources("the cache's")
      .solver()
      .resources()
      .scratch();
  Flags(app, to, Command::kInfo, "info", "Describe a mesh or a cache", "scan.ply --json")
      .input("PATH", "A mesh file or a cache")
      .weld()
      .resources()
      .scratch("the working directory");
  Flags(app, to, Command::kVerify, "verify", "Check every byte of a cache", "scan.cache")
      .input("CACHE", "A directory that preprocess wrote")
      .resources();
  Flags(app, to, Command::kSubdivide, "subdivide",
        "Cut every edge into N parts; the original vertices keep their indices",
        "bunny.obj --split 16 --shuffle -o bunny16.ply")
      .input("MESH", kMeshHelp)
      .output("OUT", "The finer mesh: .ply or .obj")
      .subdivision()
      .resources()
      .scratch();
  Flags(app, to, Command::kCompare, "compare", "Print the error of distances against a reference",
        "distances.npy exact.txt")
      .input("DISTANCES", ".npy or .txt")
      .reference();
}

}  // namespace

std::optional<Arguments> parse_arguments(int argc, const char* const* argv) {
  Arguments arguments;
  CLI::App app("Geodesic distance on triangle meshes too large for memory.", "isofront");
  app.get_formatter()->column_width(28);
  app.require_subcommand(1);
  declare_commands(app, arguments);
  app.set_version_flag("--version", "isofront " ISOFRONT_VERSION);
  app.footer("Example:\n  isofront run scan.ply -o distances.npy --source 17");
  if (!parse(app, argc, argv)) return std::nullopt;
  return arguments;
}

}  // namespace isofront::cli
