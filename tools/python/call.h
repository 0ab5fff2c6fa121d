// Runs a long call of the library so that Python stays responsive.
#pragma once

#include <nanobind/nanobind.h>

#include <functional>

#include "isofront/isofront.h"

namespace isofront::python {

/// `Resources`, with Python's callables in place of the three functions.
struct Context {
  uint64_t memory = Resources{}.memory;
  unsigned threads = 0;
  std::filesystem::path scratch;
  nanobind::object on_warning = nanobind::none();   ///< Takes the message.
  nanobind::object on_progress = nanobind::none();  ///< Takes the stage and its share, or is None.
};

/// Runs `work` without the GIL. The callables and Python's signal handlers run on the calling
/// thread; an exception from one of them stops the work, and is rethrown once that has cleaned up.
void run_call(const Context& context, const std::function<void(const Resources&)>& work);

/// `function(arguments..., resources)`, as a long call.
template <class Function, class... Arguments>
auto call(const Context& context, Function function, const Arguments&... arguments) {
  decltype(function(arguments..., Resources{})) result;
  run_call(context,
           [&](const Resources& resources) { result = function(arguments..., resources); });
  return result;
}

/// Messages hold paths and pieces of files, which need not be UTF-8.
nanobind::str to_text(std::string_view bytes);

}  // namespace isofront::python
