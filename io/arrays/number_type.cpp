#include "io/arrays/number_type.h"

#include <cmath>
#include <limits>

#include "io/bytes/scalar.h"

namespace isofront::io {
namespace {

/// IEEE 754's binary16.
struct Half {
  uint16_t bits;

  explicit operator double() const {
    const int exponent = bits >> 10 & 0x1F;
    const int fraction = bits & 0x3FF;
    double size =
        exponent == 0 ? std::ldexp(fraction, -24) : std::ldexp(fraction | 0x400, exponent - 25);
    if (exponent == 0x1F) size = fraction == 0 ? std::numeric_limits<double>::infinity() : NAN;
    return (bits & 0x8000) != 0 ? -size : size;
  }
};

template <class T>
void widen_from(const char* first, size_t stride, std::endian order, std::span<double> values) {
  for (size_t i = 0; i < values.size(); ++i) {
    values[i] = static_cast<double>(load<T>(first + i * stride, order));
  }
}

}  // namespace

void NumberType::widen(const char* first, size_t stride, std::span<double> values) const {
  static constexpr decltype(&widen_from<float>) kByKindAndSize[3][4]{
      {widen_from<uint8_t>, widen_from<uint16_t>, widen_from<uint32_t>, widen_from<uint64_t>},
      {widen_from<int8_t>, widen_from<int16_t>, widen_from<int32_t>, widen_from<int64_t>},
      {nullptr, widen_from<Half>, widen_from<float>, widen_from<double>}};
  kByKindAndSize[kind][std::countr_zero(bytes)](first, stride, order, values);
}

}  // namespace isofront::io
