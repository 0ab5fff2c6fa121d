// One pass over the patches for the length scale h of every vertex and the number of components.
#pragma once

#include "core/kernels/bfloat16.h"
#include "core/runtime/workspace.h"
#include "core/store/patch_file.h"

namespace isofront {

/// h for a patch's own vertices and its halo. It sets the local diffusion time.
struct Scales {
  std::span<const BFloat16> rounded;
  std::span<const float> floats;  ///< In its place before format 3.

  [[nodiscard]] size_t size() const { return rounded.size() + floats.size(); }
  float operator[](size_t v) const { return floats.empty() ? rounded[v] : floats[v]; }

  static Scales read(io::BlockReader& reader) {
    if (io::BlockReader(reader).next_raw().entry.width == sizeof(float))
      return {{}, reader.next<float>()};
    return {reader.next<BFloat16>(), {}};
  }
};

/// Appends a block of `Scales` per patch, and returns the number of connected components.
uint64_t survey_patches(const PatchFile& patches, io::BlockWriter& writer, bool compress,
                        Workspace& work);

}  // namespace isofront
