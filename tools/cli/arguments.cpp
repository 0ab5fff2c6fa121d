#include "tools/cli/arguments.h"

#include "core/api/settings.h"
#include "io/memory/budget.h"
#include "io/mesh/output_formats.h"
#include "io/mesh/read_mesh.h"
#include "tools/cli/flags.h"

namespace isofront::cli {
namespace {

constexpr const char* kCacheHelp = "A directory that preprocess wrote; it is only read";

constexpr const char* kFieldHelp = ".npy or .txt in any layout, .tif, .gii, .vtu or .vtp";

std::string mesh_help() {
  return io::input_format_names() + ", also inside gzip, bzip2 or zstd; - is standard input";
}

std::string distances_help() {
  return fmt::format("The distances: {}; as a map, {}; or with the mesh, {}",
                     io::extensions_for(io::Content::kValues),
                     io::extensions_for(io::Content::kMap),
                     io::extensions_for(io::Content::kMeshWithValues));
}

OptionValue parse_option(const Option& option, std::string_view text) {
  switch (option.field.kind) {
    case OptionKind::kCount:
      return parse_count(option.flag, text,
                         static_cast<unsigned>(std::max(0.0, option.range.least)));
    case OptionKind::kNumber:
      return parse_number(option.flag, text);
    case OptionKind::kChoice:
      return ChoiceIndex{parse_choice(option.flag, text, option.placeholder)};
    default:
      if (text.empty()) throw UsageError(fmt::format("{} is an empty name", option.flag));
      if (option.field.kind == OptionKind::kValues) return VertexValues{text};
      return std::filesystem::path(text);
  }
}

/// Empty for anything but a number.
std::string shown_default(const Option& option) {
  const OptionValue value = option.default_value();
  if (const auto* count = std::get_if<unsigned>(&value)) return std::to_string(*count);
  if (const auto* number = std::get_if<double>(&value)) return fmt::format("{}", *number);
  return "";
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
    const auto add_files = [&](const char* flag, const char* help, auto& files) {
      add_value(app_, flag, "FILE", help, [&files](auto /*flag*/, auto& text) {
        files.emplace_back(text);
      })->take_all();
    };
    add_files("--source-file", "Such vertices: a list, a table, .npy or a FreeSurfer label",
              to_.source_files);
    add_files("--source-mask", "A value per vertex; those that are not 0 are sources",
              to_.source_masks);
    add_value(app_, "--source-point", "X,Y[,Z]",
              "The nearest point of the surface, or X,Y on a raster's map; repeatable",
              [&to = to_](auto flag, auto& text) {
                to.sources.points.push_back(parse_point(flag, text));
              })
        ->take_all();
    add_files("--source-point-file", "Such points, one a row: text, CSV or .npy",
              to_.source_point_files);
    app_.add_flag("--source-boundary", to_.sources.boundary, "Every vertex on a boundary edge");
    return *this;
  }

  Flags& reading() {
    group("Mesh");
    add_option(option_called("weld"));
    add_option(option_called("z_scale"));
    return *this;
  }

  Flags& preprocessing() {
    group("Mesh");
    return add_options(OptionGroup::kMesh);
  }

  Flags& solver() {
    group("Solver");
    add_options(OptionGroup::kSolver);
    group("Heat method (each implies --method heat)");
    return add_options(OptionGroup::kHeat);
  }

  Flags& radius() {
    group("Results");
    return add_options(OptionGroup::kRadius);
  }

  Flags& results() {
    radius().add_options(OptionGroup::kResults);
    const auto sparse = [&given = to_.given] {
      given.add(option_called("layout"), static_cast<ChoiceIndex>(Layout::kSparse), "--sparse");
    };
    app_.add_flag_callback("--sparse", sparse, "Short for --layout sparse");
    return *this;
  }

  Flags& target() {
    auto* vertex = add_value(
        app_, "--to", "VERTEX", "The vertex whose path is wanted",
        [&to = to_](auto flag, auto& text) { to.target = uint64_t{parse_count(flag, text, 0)}; });
    add_value(app_, "--to-point", "X,Y[,Z]",
              "Or the nearest point of the surface, or X,Y on a raster's map",
              [&to = to_](auto flag, auto& text) { to.target = parse_point(flag, text); })
        ->excludes(vertex);
    add_path(app_, "--field", "DISTANCES", "Distances from an earlier solve, to follow", to_.field);
    return *this;
  }

  Flags& columns() {
    add_path(app_, "--target-file", "FILE",
             "The columns' vertices, as for --source-file; default: all", to_.list);
    return *this;
  }

  Flags& pairs() {
    add_path(app_, "PAIRS", "", "Two vertex indices a row: text, CSV or .npy", to_.list)
        ->required();
    return *this;
  }

  Flags& levels() {
    add_path(app_, "DISTANCES", "", kFieldHelp, to_.field)->required();
    group("Levels (give one)");
    add_list(app_, "--levels", "A,B,...", "These distances", [&to = to_](auto flag, auto& text) {
      to.levels.values.push_back(parse_number(flag, text));
    });
    add_value(app_, "--every", "STEP", "Each multiple of this distance",
              [&to = to_](auto flag, auto& text) { to.levels.every = parse_positive(flag, text); });
    return *this;
  }

  Flags& picture() {
    add_path(app_, "DISTANCES", "", kFieldHelp, to_.field)->required();
    group("Picture");
    add_value(app_, "--size", "WxH", "In pixels", [&given = to_.given](auto flag, auto& text) {
      const auto size = parse_size(flag, text);
      given.add(option_called("width"), size[0], flag);
      given.add(option_called("height"), size[1], flag);
    })->default_str(fmt::format("{}x{}", to_.render.width, to_.render.height));
    return add_options(OptionGroup::kPicture);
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

  void add_option(const Option& option) {
    const std::string flag(option.flag);
    const std::string help(option.help);
    GivenOptions& given = to_.given;
    if (option.field.kind == OptionKind::kSwitch) {
      const bool opposite = option.default_value() != OptionValue(true);
      app_.add_flag_callback(
          flag, [&given, &option, opposite] { given.add(option, opposite, option.flag); }, help);
      return;
    }
    const auto read = [&given, &option](auto spelling, auto& text) {
      given.add(option, parse_option(option, text), spelling);
    };
    add_value(app_, flag, std::string(option.placeholder), help, read)
        ->default_str(shown_default(option));
  }

  Flags& add_options(OptionGroup wanted) {
    for (const Option& option : option_table()) {
      if (option.group == wanted && !option.flag.empty()) add_option(option);
    }
    return *this;
  }

  CLI::App& app_;
  Arguments& to_;
};

void declare_commands(CLI::App& app, Arguments& to) {
  Flags(app, to, Command::kRun, "run", "Compute distances on a mesh: preprocess and solve in one",
        "scan.ply -o distances.npy --source 0,17 --memory 512M")
      .input("MESH", mesh_help())
      .output("OUT", distances_help())
      .sources("vertex 0")
      .preprocessing()
      .solver()
      .results()
      .resources()
      .scratch();
  Flags(app, to, Command::kPreprocess, "preprocess", "Turn a mesh into a cache, to solve from",
        "scan.ply -o scan.cache --source 17")
      .input("MESH", mesh_help())
      .output("CACHE", "The cache, a directory; an earlier cache there is replaced")
      .sources("vertex 0")
      .preprocessing()
      .resources()
      .scratch();
  Flags(app, to, Command::kSolve, "solve", "Compute distances from a cache, for any sources",
        "scan.cache -o distances.npy --source-file seeds.txt")
      .input("CACHE", kCacheHelp)
      .output("OUT", distances_help())
      .sources("the cache's")
      .solver()
      .results()
      .resources()
      .scratch();
  Flags(app, to, Command::kPath, "path", "Find the shortest path from a vertex to its source",
        "scan.cache --to 4711 --field distances.npy -o path.obj")
      .input("CACHE", kCacheHelp)
      .output("PATH", "The polyline, as " + io::extensions_for(io::Content::kPolyline))
      .target()
      .sources("the cache's, or the field's")
      .solver()
      .radius()
      .resources()
      .scratch();
  Flags(app, to, Command::kMatrix, "matrix", "Compute the distance from each source to each target",
        "cortex.cache --max-distance 10 -o near.npz")
      .input("CACHE", kCacheHelp)
      .output("OUT", "A row per source: dense as .npy, or within --max-distance sparse as .npz")
      .columns()
      .sources("every vertex")
      .solver()
      .radius()
      .resources()
      .scratch();
  Flags(app, to, Command::kPairs, "pairs", "Compute the distance within each pair of vertices",
        "scan.cache pairs.txt -o distances.npy")
      .input("CACHE", kCacheHelp)
      .pairs()
      .output("OUT", "A distance a row, as " + io::extensions_for(io::Content::kValues))
      .solver()
      .radius()
      .resources()
      .scratch();
  Flags(app, to, Command::kContour, "contour", "Trace the isolines of distances as polylines",
        "scan.cache distances.npy --every 0.1 -o lines.vtp")
      .input("SURFACE", "A mesh file or a cache")
      .output("OUT", "The lines, as " + io::extensions_for(io::Content::kPolyline))
      .levels()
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
      .reading()
      .resources()
      .scratch("the working directory");
  Flags(app, to, Command::kVerify, "verify", "Check every byte of a cache", "scan.cache")
      .input("CACHE", "A directory that preprocess wrote")
      .resources();
  Flags(app, to, Command::kSubdivide, "subdivide",
        "Cut every edge into N parts; the original vertices keep their indices",
        "bunny.obj --split 16 --shuffle -o bunny16.ply")
      .input("MESH", mesh_help())
      .output("OUT", "The finer mesh: " + io::extensions_for(io::Content::kMesh))
      .subdivision()
      .resources()
      .scratch();
  Flags(app, to, Command::kCompare, "compare", "Print the error of distances against a reference",
        "distances.npy exact.txt")
      .input("DISTANCES", kFieldHelp)
      .reference();
}

}  // namespace

std::vector<std::filesystem::path> Arguments::files_of_sources() const {
  std::vector files = source_files;
  files.insert(files.end(), source_masks.begin(), source_masks.end());
  files.insert(files.end(), source_point_files.begin(), source_point_files.end());
  return files;
}

std::optional<Arguments> parse_arguments(int argc, const char* const* argv) {
  Arguments arguments;
  CLI::App app("Geodesic distance on triangle meshes too large for memory.", "isofront");
  app.get_formatter()->column_width(28);
  // Newer versions of CLI11 would strip the examples' indent.
  [](auto& formatter) {
    if constexpr (requires { formatter.enable_footer_formatting(false); }) {
      formatter.enable_footer_formatting(false);
    }
  }(*app.get_formatter());
  app.require_subcommand(1);
  declare_commands(app, arguments);
  app.set_version_flag("--version", "isofront " ISOFRONT_VERSION);
  app.footer("Example:\n  isofront run scan.ply -o distances.npy --source 17");
  if (!parse(app, argc, argv)) return std::nullopt;
  if (arguments.command == Command::kPath && !arguments.target) {
    throw UsageError("--to or --to-point is required; see `isofront path --help`");
  }
  if (arguments.command == Command::kContour &&
      arguments.levels.values.empty() == !arguments.levels.every) {
    throw UsageError("give either --levels or --every; see `isofront contour --help`");
  }
  static_cast<Settings&>(arguments) = arguments.given.settle();
  if (arguments.sources.empty() && arguments.files_of_sources().empty()) {
    arguments.sources.vertices = std::move(arguments.parameter_sources);
  }
  return arguments;
}

}  // namespace isofront::cli
