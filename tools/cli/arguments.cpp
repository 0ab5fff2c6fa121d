#include "tools/cli/arguments.h"

#include "core/api/parameters.h"
#include "io/memory/budget.h"
#include "tools/cli/flags.h"

namespace isofront::cli {
namespace {

constexpr const char* kMeshHelp =
    "PLY, OBJ, OFF or STL, also inside gzip, bzip2 or zstd; - is standard input";
constexpr const char* kDistancesHelp =
    "The distances: .npy (float32), .txt (a value a line), or with the mesh as .ply or .vtu";
constexpr const char* kCacheHelp = "A directory that preprocess wrote; it is only read";

/// The solver's flags change what a preset or a parameter file gives, whatever their order.
struct SolverFlags {
  std::optional<Preset> preset;
  std::vector<std::function<void(SolveOptions&)>> changes;

  void apply(Arguments& to) const {
    if (!to.parameter_file.empty()) {
      if (preset == Preset::kDefault) {
        throw UsageError("--params implies --preset paper, so it cannot go with --preset default");
      }
      Parameters parameters = read_parameters(to.parameter_file);
      to.solve = parameters.options;
      if (to.sources.empty() && to.source_files.empty()) {
        to.sources.vertices = std::move(parameters.sources);
      }
    } else if (preset == Preset::kPaper) {
      to.solve = SolveOptions::paper();
    }
    for (const auto& change : changes) change(to.solve);
  }
};

auto count_from(unsigned least) {
  return [least](auto flag, auto text) { return parse_count(flag, text, least); };
}

template <class Enum>
auto choice_of(const char* names) {
  return
      [names](auto flag, auto text) { return static_cast<Enum>(parse_choice(flag, text, names)); };
}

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
    add_value(app_, "--source-point", "X,Y,Z", "The nearest point of the surface; repeatable",
              [&to = to_](auto flag, auto& text) {
                to.sources.points.push_back(parse_point(flag, text));
              })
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
    add_choice("--compress", "none|zstd", "How the cache's blocks are stored",
               to_.preprocess.compression);
    return *this;
  }

  Flags& solver(SolverFlags& flags) {
    solver_ = &flags;
    group("Solver");
    add_choice("--preset", "default|paper", "paper is the method as Tao et al. print it",
               flags.preset);
    add_path(app_, "--params", "FILE", "ParaHeat's parameter file; implies --preset paper",
             to_.parameter_file);
    add_solver("--formulation", "edge|face", "What ADMM optimises", &SolveOptions::formulation,
               choice_of<Formulation>("edge|face"));
    add_solver("--smoothing", "M", "Scales the diffusion time; more is smoother and slower",
               &SolveOptions::smoothing, parse_positive);
    add_solver("--heat-sweeps", "K", "The paper preset's Gauss-Seidel sweeps, at most",
               &SolveOptions::heat_sweeps, count_from(1));
    add_solver("--heat-tolerance", "EPS", "Ends those sweeps at this residual",
               &SolveOptions::heat_tolerance, parse_non_negative);
    add_solver("--heat-check-interval", "N", "Sweeps between two checks of it",
               &SolveOptions::heat_check_interval, count_from(1));
    add_solver("--admm-iterations", "N", "Make the gradients integrable; 10 in the paper preset",
               &SolveOptions::admm_iterations, count_from(0));
    add_solver("--admm-tolerance", "EPS", "Ends those iterations at these residuals",
               &SolveOptions::admm_tolerance, parse_non_negative);
    add_solver("--admm-check-interval", "N", "Iterations between two checks of them",
               &SolveOptions::admm_check_interval, count_from(1));
    add_solver("--penalty", "MU", "ADMM's penalty", &SolveOptions::penalty, parse_positive);
    add_switch("--cycle-constraints", "No integral round a handle or a hole",
               &SolveOptions::cycle_constraints, true);
    add_switch("--source-constraints", "No integral between two sources",
               &SolveOptions::source_constraints, true);
    return *this;
  }

  /// After `solver`.
  Flags& radius() {
    group("Results");
    add_solver("--max-distance", "R", "Solve only this far; all beyond is at infinity",
               &SolveOptions::max_distance, parse_non_negative);
    return *this;
  }

  Flags& results() {
    radius();
    add_solver("--labels", "FILE", "Each vertex's nearest source: .npy (int32) or .txt",
               &SolveOptions::label_file, [](auto flag, auto text) {
                 if (text.empty()) throw UsageError(fmt::format("{} is an empty name", flag));
                 return std::filesystem::path(text);
               });
    constexpr const char* kLayouts = "dense|sparse|paraheat";
    add_solver("--layout", kLayouts, "sparse lists the finite distances with their indices",
               &SolveOptions::layout, choice_of<Layout>(kLayouts));
    add_switch("--sparse", "Short for --layout sparse", &SolveOptions::layout, Layout::kSparse);
    return *this;
  }

  Flags& target() {
    add_value(app_, "--to", "VERTEX", "The vertex whose path is wanted",
              [&to = to_](auto flag, auto& text) { to.target = parse_count(flag, text, 0); })
        ->required();
    add_path(app_, "--field", "DISTANCES", "Distances from an earlier solve, to follow", to_.field);
    return *this;
  }

  Flags& picture() {
    RenderOptions& render = to_.render;
    add_path(app_, "DISTANCES", "", ".npy or .txt, in any layout", to_.field)->required();
    group("Picture");
    add_value(app_, "--size", "WxH", "In pixels", [&render](auto flag, auto& text) {
      const auto size = parse_size(flag, text);
      render.width = size[0];
      render.height = size[1];
    })->default_str(fmt::format("{}x{}", render.width, render.height));
    add_number("--azimuth", "DEGREES", "The camera's angle round the up axis", render.azimuth);
    add_number("--elevation", "DEGREES", "Its angle above the horizon", render.elevation);
    add_choice("--up", "x|y|z", "The axis that points up", render.up);
    add_number("--zoom", "FACTOR", "1 shows the whole mesh", render.zoom);
    add_count("--isolines", "About this many; 0 draws none", render.isolines, 0)
        ->default_str(std::to_string(render.isolines));
    add_choice("--colour-map", "lagoon|ember", "The colours of the distances", render.colour_map);
    app_.add_flag_callback(
        "--no-legend", [&render] { render.legend = false; }, "Draw no colour bar");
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

  template <class Number>
  void add_number(const std::string& name, const std::string& type, const std::string& help,
                  Number& value) {
    add_value(app_, name, type, help,
              [&value](auto flag, auto& text) { value = parse_number(flag, text); });
  }

  /// `names` are in the order of the enumeration.
  template <class Choice>
  void add_choice(const std::string& name, const char* names, const std::string& help,
                  Choice& choice) {
    using Enum = std::remove_cvref_t<decltype(*std::optional(choice))>;
    add_value(app_, name, names, help, [&choice, names](auto flag, auto& text) {
      choice = choice_of<Enum>(names)(flag, text);
    });
  }

  template <class T, class Parse>
  void add_solver(const std::string& name, const std::string& type, const std::string& help,
                  T SolveOptions::*field, Parse parse) {
    auto* option =
        add_value(app_, name, type, help, [flags = solver_, field, parse](auto flag, auto& text) {
          const T value = parse(flag, std::string_view(text));
          flags->changes.emplace_back([field, value](SolveOptions& to) { to.*field = value; });
        });
    if constexpr (std::is_arithmetic_v<T>) option->default_str(fmt::format("{}", to_.solve.*field));
  }

  template <class T>
  void add_switch(const std::string& name, const std::string& help, T SolveOptions::*field,
                  T value) {
    const auto change = [field, value](SolveOptions& to) { to.*field = value; };
    app_.add_flag_callback(
        name, [flags = solver_, change] { flags->changes.emplace_back(change); }, help);
  }

  CLI::App& app_;
  Arguments& to_;
  SolverFlags* solver_ = nullptr;
};

void declare_commands(CLI::App& app, Arguments& to, SolverFlags& solver) {
  Flags(app, to, Command::kRun, "run", "Compute distances on a mesh: preprocess and solve in one",
        "scan.ply -o distances.npy --source 0,17 --memory 512M")
      .input("MESH", kMeshHelp)
      .output("OUT", kDistancesHelp)
      .sources("vertex 0")
      .preprocessing()
      .solver(solver)
      .results()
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
      .input("CACHE", kCacheHelp)
      .output("OUT", kDistancesHelp)
      .sources("the cache's")
      .solver(solver)
      .results()
      .resources()
      .scratch();
  Flags(app, to, Command::kPath, "path", "Find the shortest path from a vertex to its source",
        "scan.cache --to 4711 --field distances.npy -o path.obj")
      .input("CACHE", kCacheHelp)
      .output("PATH", "The polyline, as .obj")
      .target()
      .sources("the cache's, or the field's")
      .solver(solver)
      .radius()
      .resources()
      .scratch();
  Flags(app, to, Command::kRender, "render", "Draw distances on their surface",
        "scan.cache distances.npy -o picture.png")
      .input("SURFACE", "A mesh file or a cache")
      .output("PNG", "The picture")
      .picture()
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
  SolverFlags solver;
  declare_commands(app, arguments, solver);
  app.set_version_flag("--version", "isofront " ISOFRONT_VERSION);
  app.footer("Example:\n  isofront run scan.ply -o distances.npy --source 17");
  if (!parse(app, argc, argv)) return std::nullopt;
  solver.apply(arguments);
  return arguments;
}

}  // namespace isofront::cli
