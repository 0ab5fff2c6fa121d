// The cracks of a store, from the patches that have a boundary.
#pragma once

#include "core/ingest/cracks.h"
#include "core/store/as_read_file.h"
#include "core/store/assemble_patches.h"
#include "core/store/patch_file.h"

namespace isofront {

/// The `ends` have lengths in multiples of `unit`.
Cracks find_cracks(const io::Spill<BoundaryEnd>& ends, double unit, const AsReadFile& as_read,
                   const PatchFile& patches, Workspace& work);

}  // namespace isofront
