// The paper's update of the heat, divided by t:  u(v) = (u₀(v) + Σ θ·u(j)) / (A / t + Σ θ).
#pragma once

#include <span>

#include "core/kernels/stencil.h"
#include "core/kernels/wide_float.h"

namespace isofront {

/// A block's rows of the heat equation.
struct HeatRows {
  const Stencil& stencil;
  std::span<const float> weights;            ///< θ, by entry of the own tiles; 0 in the padding.
  std::span<const double> inverse_diagonal;  ///< By own slot.
};

/// The update of the own slots from `begin` to `end`, without u₀, into the same slots of `next`. It
/// may also write to the other slots of their tiles. Runs on the processor's widest vectors.
void relax_heat(const HeatRows& rows, std::span<const WideFloat> heat, uint32_t begin, uint32_t end,
                std::span<WideFloat> next);

/// The update of one slot, whatever the epochs round it.
WideFloat relaxed_heat(const HeatRows& rows, std::span<const WideFloat> heat, uint32_t slot,
                       double source = 0);

}  // namespace isofront
