// Handing results to NumPy without a copy.
#pragma once

#include <nanobind/ndarray.h>

#include <memory>
#include <vector>

namespace isofront::python {

/// An array of `Scalar` that takes over the vector's memory.
template <class Scalar, class T>
nanobind::object to_array(std::vector<T> values, std::initializer_list<size_t> shape) {
  auto owned = std::make_unique<std::vector<T>>(std::move(values));
  const nanobind::capsule owner(
      owned.get(), [](void* vector) noexcept { delete static_cast<std::vector<T>*>(vector); });
  return nanobind::cast(
      nanobind::ndarray<nanobind::numpy, Scalar>(owned.release()->data(), shape, owner));
}

}  // namespace isofront::python
