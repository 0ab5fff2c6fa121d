#include "tools/python/results.h"

#include <nanobind/stl/array.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/string_view.h>
#include <nanobind/stl/vector.h>

#include "core/api/settings.h"
#include "tools/python/call.h"

namespace isofront::python {
namespace {

namespace nb = nanobind;

nb::dict fields_of(const RasterInfo& raster) {
  nb::dict fields;
  fields["columns"] = raster.columns;
  fields["rows"] = raster.rows;
  fields["empty_cells"] = raster.empty_cells;
  fields["transform"] = raster.transform;
  fields["epsg"] = raster.epsg;
  fields["unit"] = raster.unit.empty() ? nb::none() : nb::cast(raster.unit);
  fields["z_scale"] = raster.z_scale;
  return fields;
}

nb::dict fields_of(const MeshInfo& mesh) {
  nb::dict fields;
  fields["vertices"] = mesh.vertices;
  fields["triangles"] = mesh.triangles;
  fields["area"] = mesh.area;
  fields["components"] = mesh.components;
  fields["boundary_edges"] = mesh.boundary_edges;
  fields["nonmanifold_edges"] = mesh.nonmanifold_edges;
  fields["degenerate_faces"] = mesh.degenerate_faces;
  fields["zero_area_faces"] = mesh.zero_area_faces;
  fields["repeated_faces"] = mesh.repeated_faces;
  fields["unused_vertices"] = mesh.unused_vertices;
  fields["welded_vertices"] = mesh.welded_vertices;
  fields["quality"] = mesh.quality;
  fields["flipped_quality"] = mesh.flipped_quality;
  fields["roughness"] = mesh.roughness;
  fields["stretched_share"] = mesh.stretched_share;
  fields["raster"] = mesh.raster ? nb::object(fields_of(*mesh.raster)) : nb::none();
  fields["structure"] = mesh.structure.empty() ? nb::none() : nb::object(to_text(mesh.structure));
  fields["crack_vertices"] = mesh.crack_vertices;
  fields["crack_weld"] = mesh.crack_weld;
  return fields;
}

nb::dict fields_of(const CacheInfo& cache) {
  nb::dict fields;
  fields["format_version"] = cache.format_version;
  fields["compression"] = name_of(cache.compression);
  fields["sources"] = cache.sources.vertices;
  fields["source_points"] = cache.sources.points;
  fields["source_boundary"] = cache.sources.boundary;
  fields["levels"] = cache.levels;
  fields["widest_level"] = cache.widest_level;
  fields["bytes"] = cache.bytes;
  fields["stream_bytes"] = cache.stream_bytes;
  fields["least_memory"] = cache.least_memory;
  return fields;
}

nb::dict fields_of(const Convergence& convergence) {
  nb::dict fields;
  fields["converged"] = convergence.converged;
  fields["heat_sweeps"] = convergence.heat_sweeps;
  fields["heat_residual"] = convergence.heat_residual;
  fields["admm_iterations"] = convergence.admm_iterations;
  fields["primal_residual"] = convergence.primal_residual;
  fields["dual_residual"] = convergence.dual_residual;
  fields["cycle_constraints"] = convergence.cycle_constraints;
  fields["source_constraints"] = convergence.source_constraints;
  return fields;
}

nb::dict fields_of(const StageReport& stage) {
  nb::dict fields;
  fields["name"] = stage.name;
  fields["start"] = stage.start;
  fields["seconds"] = stage.seconds;
  fields["bytes_read"] = stage.bytes_read;
  fields["bytes_written"] = stage.bytes_written;
  fields["minor_faults"] = stage.minor_faults;
  fields["major_faults"] = stage.major_faults;
  fields["heat_updates"] = stage.heat_updates;
  return fields;
}

void set_error(PyObject* type, const std::exception& error) {
  PyErr_SetObject(type, to_text(error.what()).ptr());
}

}  // namespace

nb::dict to_dict(const Report& report) {
  nb::list stages;
  for (const StageReport& stage : report.stages) stages.append(fields_of(stage));
  nb::dict fields;
  fields["mesh"] = fields_of(report.mesh);
  fields["cache"] = fields_of(report.cache);
  fields["convergence"] = fields_of(report.convergence);
  fields["stages"] = stages;
  fields["unreached"] = report.unreached;
  fields["largest_distance"] = report.largest_distance;
  fields["method"] = report.method == Method::kAuto ? nb::none() : nb::cast(name_of(report.method));
  fields["tolerance"] = report.tolerance;
  fields["expected_error"] = report.expected_error;
  fields["path_cost"] = report.path_cost;
  return fields;
}

void raise_in_python(const std::exception_ptr& failure, void* /*payload*/) {
  try {
    std::rethrow_exception(failure);
  } catch (const FileError& error) {
    // OSError picks its subclass by the number.
    PyErr_SetObject(PyExc_OSError, nb::make_tuple(error.number(), to_text(error.what())).ptr());
  } catch (const std::filesystem::filesystem_error& error) {
    PyErr_SetObject(PyExc_OSError,
                    nb::make_tuple(error.code().value(), to_text(error.what())).ptr());
  } catch (const OutOfRange& error) {
    set_error(PyExc_IndexError, error);
  } catch (const OutOfBudget& error) {
    set_error(PyExc_MemoryError, error);
  } catch (const Error& error) {
    set_error(PyExc_ValueError, error);
  }
}

}  // namespace isofront::python
