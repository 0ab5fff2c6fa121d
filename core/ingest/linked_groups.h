// Connected components of a graph on the file's vertices, out of core.
#pragma once

#include "core/ingest/ingest.h"

namespace isofront {

/// For each of `count` vertices, the smallest that `links` join it to, which may be itself.
io::Spill<FileId> smallest_linked(const io::Spill<Alias>& links, uint64_t count, Workspace& work);

}  // namespace isofront
