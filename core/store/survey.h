// One pass over the patches for the length scale h of every vertex and the number of components.
#pragma once

#include "core/runtime/workspace.h"
#include "core/store/patch_file.h"

namespace isofront {

/// h for a patch's own vertices and its halo. It sets the local diffusion time.
struct Scales {
  std::span<const float> h;

  static Scales read(io::BlockReader& reader) { return {reader.next<float>()}; }
};

/// Appends a block of `Scales` per patch, and returns the number of connected components.
uint64_t survey_patches(const PatchFile& patches, io::BlockWriter& writer, bool compress,
                        Workspace& work);

}  // namespace isofront
