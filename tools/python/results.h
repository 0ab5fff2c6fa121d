// The library's results and failures as Python objects.
#pragma once

#include <nanobind/nanobind.h>

#include <exception>

#include "isofront/isofront.h"

namespace isofront::python {

/// Nested dictionaries, with the fields of the classes in isofront/_report.py.
nanobind::dict to_dict(const Report& report);

/// A nanobind exception translator.
void raise_in_python(const std::exception_ptr& failure, void* /*payload*/);

}  // namespace isofront::python
