// isofront._native: the C++ API as it is. The Python package checks and converts the arguments.
#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string_view.h>

#include <memory>

#include "core/api/parameters.h"
#include "core/api/paths.h"
#include "core/api/values.h"
#include "isofront/isofront.h"
#include "isofront/render.h"
#include "tools/python/call.h"
#include "tools/python/results.h"

namespace isofront::python {
namespace {

namespace nb = nanobind;
using Path = std::filesystem::path;

template <class T>
using Triples = nb::ndarray<const T, nb::shape<-1, 3>, nb::c_contig, nb::device::cpu>;
using Indices = nb::ndarray<const int64_t, nb::ndim<1>, nb::c_contig, nb::device::cpu>;

MeshView view_of(const Triples<double>& positions, const Triples<int64_t>& triangles) {
  return {{positions.data(), positions.size()}, {triangles.data(), triangles.size()}};
}

/// An array of `Scalar` that takes over the vector's memory.
template <class Scalar, class T>
nb::object to_array(std::vector<T> values, std::initializer_list<size_t> shape) {
  auto owned = std::make_unique<std::vector<T>>(std::move(values));
  const nb::capsule owner(
      owned.get(), [](void* vector) noexcept { delete static_cast<std::vector<T>*>(vector); });
  return nb::cast(nb::ndarray<nb::numpy, Scalar>(owned.release()->data(), shape, owner));
}

/// `function(arguments..., resources)`, as a long call.
template <class Function, class... Arguments>
auto call(const Context& context, Function function, const Arguments&... arguments) {
  decltype(function(arguments..., Resources{})) result;
  run_call(context,
           [&](const Resources& resources) { result = function(arguments..., resources); });
  return result;
}

void bind_arguments(nb::module_& module) {
  nb::class_<Context>(module, "Context")
      .def(nb::init())
      .def_rw("memory", &Context::memory)
      .def_rw("threads", &Context::threads)
      .def_rw("scratch", &Context::scratch)
      .def_rw("on_warning", &Context::on_warning)
      .def_rw("on_progress", &Context::on_progress);

  nb::class_<Sources>(module, "Sources")
      .def("__init__", [](Sources* self, const Indices& vertices, const Triples<double>& points,
                          bool boundary) {
        Sources sources{{vertices.data(), vertices.data() + vertices.size()}, boundary};
        for (size_t i = 0; i < points.shape(0); ++i) {
          sources.points.push_back({points(i, 0), points(i, 1), points(i, 2)});
        }
        new (self) Sources(std::move(sources));
      });

  nb::enum_<Compression>(module, "Compression")
      .value("none", Compression::kNone)
      .value("zstd", Compression::kZstd);
  nb::class_<PreprocessOptions>(module, "PreprocessOptions")
      .def(nb::init())
      .def_rw("compress", &PreprocessOptions::compression)
      .def_rw("weld", &PreprocessOptions::weld)
      .def_rw("delaunay", &PreprocessOptions::delaunay);
}

void bind_solve_options(nb::module_& module) {
  nb::enum_<Preset>(module, "Preset")
      .value("default", Preset::kDefault)
      .value("paper", Preset::kPaper);
  nb::enum_<Formulation>(module, "Formulation")
      .value("edge", Formulation::kEdge)
      .value("face", Formulation::kFace);
  nb::enum_<Layout>(module, "Layout")
      .value("dense", Layout::kDense)
      .value("sparse", Layout::kSparse)
      .value("paraheat", Layout::kParaHeat);
  nb::class_<SolveOptions>(module, "SolveOptions")
      .def(nb::init())
      .def_static("paper", &SolveOptions::paper)
      .def_rw("preset", &SolveOptions::preset)
      .def_rw("formulation", &SolveOptions::formulation)
      .def_rw("smoothing", &SolveOptions::smoothing)
      .def_rw("admm_iterations", &SolveOptions::admm_iterations)
      .def_rw("penalty", &SolveOptions::penalty)
      .def_rw("heat_sweeps", &SolveOptions::heat_sweeps)
      .def_rw("heat_tolerance", &SolveOptions::heat_tolerance)
      .def_rw("admm_tolerance", &SolveOptions::admm_tolerance)
      .def_rw("heat_check_interval", &SolveOptions::heat_check_interval)
      .def_rw("admm_check_interval", &SolveOptions::admm_check_interval)
      .def_rw("cycle_constraints", &SolveOptions::cycle_constraints)
      .def_rw("source_constraints", &SolveOptions::source_constraints)
      .def_rw("max_distance", &SolveOptions::max_distance)
      .def_rw("labels", &SolveOptions::labels)
      .def_rw("label_file", &SolveOptions::label_file)
      .def_rw("layout", &SolveOptions::layout);
  module.def("read_parameters", [](const Path& file) {
    auto [options, sources] = read_parameters(file);
    const size_t count = sources.size();
    return nb::make_tuple(options, to_array<uint64_t>(std::move(sources), {count}));
  });
}

void bind_render_options(nb::module_& module) {
  nb::enum_<RenderOptions::Axis>(module, "Axis")
      .value("x", RenderOptions::Axis::kX)
      .value("y", RenderOptions::Axis::kY)
      .value("z", RenderOptions::Axis::kZ);
  nb::enum_<RenderOptions::ColourMap>(module, "ColourMap")
      .value("lagoon", RenderOptions::ColourMap::kLagoon)
      .value("ember", RenderOptions::ColourMap::kEmber);
  nb::class_<RenderOptions>(module, "RenderOptions")
      .def(nb::init())
      .def_rw("width", &RenderOptions::width)
      .def_rw("height", &RenderOptions::height)
      .def_rw("azimuth", &RenderOptions::azimuth)
      .def_rw("elevation", &RenderOptions::elevation)
      .def_rw("up", &RenderOptions::up)
      .def_rw("zoom", &RenderOptions::zoom)
      .def_rw("isolines", &RenderOptions::isolines)
      .def_rw("colour_map", &RenderOptions::colour_map)
      .def_rw("legend", &RenderOptions::legend);
}

void bind_functions(nb::module_& module) {
  const auto preprocess_either = [](const auto&... arguments) { return preprocess(arguments...); };

  module.def("distance", [](const Triples<double>& positions, const Triples<int64_t>& triangles,
                            const Sources& sources, const PreprocessOptions& preparing,
                            const SolveOptions& solving, const Context& context) {
    auto [values, labels, report] =
        call(context, distance, view_of(positions, triangles), sources, preparing, solving);
    const size_t value_count = values.size();
    const size_t label_count = labels.size();
    return nb::make_tuple(to_array<float>(std::move(values), {value_count}),
                          to_array<int32_t>(std::move(labels), {label_count}), to_dict(report));
  });
  module.def(
      "preprocess_arrays",
      [=](const Triples<double>& positions, const Triples<int64_t>& triangles, const Path& cache,
          const Sources& sources, const PreprocessOptions& options, const Context& context) {
        return to_dict(call(context, preprocess_either, view_of(positions, triangles), cache,
                            sources, options));
      });
  module.def("preprocess", [=](const Path& mesh, const Path& cache, const Sources& sources,
                               const PreprocessOptions& options, const Context& context) {
    return to_dict(call(context, preprocess_either, mesh, cache, sources, options));
  });
  module.def("solve", [](const Path& cache, const Path& output, const Sources& sources,
                         const SolveOptions& options, const Context& context) {
    return to_dict(call(context, solve, cache, output, sources, options));
  });
  module.def("run", [](const Path& mesh, const Path& output, const Sources& sources,
                       const PreprocessOptions& preparing, const SolveOptions& solving,
                       const Context& context) {
    return to_dict(call(context, run, mesh, output, sources, preparing, solving));
  });
  module.def("shortest_path", [](const Path& cache, uint64_t vertex, const Sources& sources,
                                 const Path& field, const SolveOptions& options,
                                 const Context& context) {
    auto [points, length, report] =
        call(context, shortest_path, cache, vertex, sources, field, options);
    const size_t count = points.size();
    return nb::make_tuple(to_array<double>(std::move(points), {count, 3}), length, to_dict(report));
  });
  module.def("render", [](const Path& surface, const Path& distances, const Path& picture,
                          const RenderOptions& options, const Context& context) {
    return to_dict(call(context, render, surface, distances, picture, options));
  });
  module.def("inspect_mesh",
             [](const Path& mesh, const PreprocessOptions& options, const Context& context) {
               return to_dict(call(context, inspect_mesh, mesh, options.weld));
             });
  module.def("inspect_cache", [](const Path& cache) { return to_dict(inspect_cache(cache)); });
  module.def("measure_cache", [](const Path& cache, const Context& context) {
    const auto measure = [](const auto&... arguments) { return inspect_cache(arguments...); };
    return to_dict(call(context, measure, cache));
  });
  module.def("verify", [](const Path& cache, const Context& context) {
    return to_dict(call(context, verify, cache));
  });
  module.def("parse_bytes", &cli::parse_bytes);
  module.def("require_apart", &cli::require_apart);
}

}  // namespace
}  // namespace isofront::python

NB_MODULE(_native, module) {
  using namespace isofront::python;
  // Dask and notebooks keep objects alive until the process ends.
  nanobind::set_leak_warnings(false);
  nanobind::register_exception_translator(raise_in_python);
  module.attr("version") = ISOFRONT_VERSION;
  bind_arguments(module);
  bind_solve_options(module);
  bind_render_options(module);
  bind_functions(module);
}
