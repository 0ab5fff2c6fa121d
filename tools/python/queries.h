// The open cache and isolines, for isofront/_cache.py and isofront/_contours.py.
#pragma once

#include <nanobind/nanobind.h>

namespace isofront::python {

void bind_queries(nanobind::module_& module);

}  // namespace isofront::python
