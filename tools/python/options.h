// The table of options and the settings, as Python sees them.
#pragma once

#include <nanobind/nanobind.h>

namespace isofront::python {

void bind_options(nanobind::module_& module);

}  // namespace isofront::python
