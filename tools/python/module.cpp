// isofront._native: the C++ API as it is. The Python package checks and converts the arguments.
#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/array.h>
#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string_view.h>
#include <nanobind/stl/variant.h>

#include <memory>

#include "core/api/file_commands.h"
#include "core/api/overwrite_check.h"
#include "core/api/parse_values.h"
#include "core/api/shortest_path.h"
#include "isofront/isofront.h"
#include "tools/python/arrays.h"
#include "tools/python/call.h"
#include "tools/python/files.h"
#include "tools/python/lifetime.h"
#include "tools/python/options.h"
#include "tools/python/queries.h"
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

template <void (*Add)(Sources&, const Path&)>
void reading(Sources& sources, const Path& file) {
  const WithoutGil released;
  Add(sources, file);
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
      .def(
          "__init__",
          [](Sources* self, const Indices& vertices, const Triples<double>& points, bool boundary) {
            Sources sources{{vertices.data(), vertices.data() + vertices.size()}, boundary};
            for (size_t i = 0; i < points.shape(0); ++i) {
              sources.points.push_back({points(i, 0), points(i, 1), points(i, 2)});
            }
            new (self) Sources(std::move(sources));
          })
      .def_rw("mask_size", &Sources::mask_size)
      .def("add_file", reading<add_source_file>)
      .def("add_mask", reading<add_source_mask>)
      .def("add_point_file", reading<add_source_point_file>);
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
  module.def("shortest_path", [](const Path& cache, const PathStart& start, const Sources& sources,
                                 const Path& field, const SolveOptions& options,
                                 const Context& context) {
    auto [points, length, report] = call(context, [&](const Resources& resources) {
      return find_path(cache, start, sources, field, options, resources);
    });
    const size_t count = points.size();
    return nb::make_tuple(to_array<double>(std::move(points), {count, 3}), length, to_dict(report));
  });
  module.def("render", [](const Path& surface, const Path& distances, const Path& picture,
                          const RenderOptions& options, const Context& context) {
    return to_dict(call(context, render, surface, distances, picture, options));
  });
  module.def("inspect_mesh",
             [](const Path& mesh, const PreprocessOptions& options, const Context& context) {
               return to_dict(call(context, inspect_mesh_with, mesh, options));
             });
  module.def("inspect_cache", [](const Path& cache) { return to_dict(inspect_cache(cache)); });
  module.def("measure_cache", [](const Path& cache, const Context& context) {
    const auto measure = [](const auto&... arguments) { return inspect_cache(arguments...); };
    return to_dict(call(context, measure, cache));
  });
  module.def("verify", [](const Path& cache, const Context& context) {
    return to_dict(call(context, verify, cache));
  });
  module.def("parse_bytes", &parse_bytes);
  module.def("require_apart", &require_apart);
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
  bind_options(module);
  bind_functions(module);
  bind_queries(module);
  bind_files(module);
  watch_process();
}
