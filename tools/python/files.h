// Temporary folders and mapped results, for isofront/_files.py.
#pragma once

#include <nanobind/nanobind.h>

namespace isofront::python {

void bind_files(nanobind::module_& module);

}  // namespace isofront::python
