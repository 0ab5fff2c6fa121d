#include "tools/python/queries.h"

#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/vector.h>

#include "core/api/session.h"
#include "tools/python/arrays.h"
#include "tools/python/call.h"
#include "tools/python/results.h"

namespace isofront::python {
namespace {

namespace nb = nanobind;

/// The package has checked that no index is negative.
using Vertices = nb::ndarray<const uint64_t, nb::ndim<1>, nb::c_contig, nb::device::cpu>;
using VertexPairs = nb::ndarray<const uint64_t, nb::shape<-1, 2>, nb::c_contig, nb::device::cpu>;

template <class T>
nb::object to_vector_array(std::vector<T> values) {
  const size_t count = values.size();
  return to_array<T>(std::move(values), {count});
}

nb::object nearby(Session& session, const Sources& sources, const SolveOptions& options,
                  const Context& context) {
  auto found = call(context, [&](const Resources& resources) {
    return session.run(resources, {}, [&] { return solve_nearby(session, sources, options); });
  });
  if (!found) return nb::none();
  return nb::make_tuple(to_vector_array(std::move(found->vertices)),
                        to_vector_array(std::move(found->values)),
                        to_vector_array(std::move(found->labels)), to_dict(found->report));
}

nb::dict matrix(Session& session, const io::Path& output, const Sources& sources,
                const Vertices& targets, const SolveOptions& options, const Context& context) {
  return to_dict(call(context, [&](const Resources& resources) {
    return write_matrix(session, output, sources, {targets.data(), targets.size()}, options,
                        resources);
  }));
}

nb::tuple pairs(Session& session, const VertexPairs& list, const SolveOptions& options,
                const Context& context) {
  const std::span rows(reinterpret_cast<const std::array<uint64_t, 2>*>(list.data()),
                       list.shape(0));
  Distances found = call(context, [&](const Resources& resources) {
    return solve_pairs(session, rows, options, resources);
  });
  return nb::make_tuple(to_vector_array(std::move(found.values)), to_dict(found.report));
}

nb::dict pairs_of_file(Session& session, const io::Path& list, const io::Path& output,
                       const SolveOptions& options, const Context& context) {
  return to_dict(call(context, [&](const Resources& resources) {
    return write_pairs(session, list, output, options, resources);
  }));
}

nb::list isolines(const io::Path& surface, const io::Path& distances, std::vector<double> levels,
                  std::optional<double> every, const io::Path& output, const Context& context) {
  Contours found =
      call(context, contours, surface, distances, ContourLevels{std::move(levels), every}, output);
  nb::list lines;
  for (auto& [level, closed, points] : found.lines) {
    const size_t count = points.size();
    lines.append(nb::make_tuple(level, to_array<double>(std::move(points), {count, 3}), closed));
  }
  return lines;
}

}  // namespace

void bind_queries(nb::module_& module) {
  nb::class_<Session>(module, "Session")
      .def(nb::init<const io::Path&>())
      .def_prop_ro("vertices", [](const Session& session) { return session.info().mesh.vertices; })
      .def("nearby", nearby)
      .def("matrix", matrix)
      .def("pairs", pairs)
      .def("pairs_of_file", pairs_of_file);
  module.def("contours", isolines, nb::arg(), nb::arg(), nb::arg(), nb::arg().none(), nb::arg(),
             nb::arg());
}

}  // namespace isofront::python
