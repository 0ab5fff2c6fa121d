// The steps of `render`, on a workspace that the caller provides.
#pragma once

#include "core/store/mesh_store.h"
#include "isofront/isofront.h"

namespace isofront {

/// Draws the `distances` of a store's vertices. It fills the report, but for its stages.
Report draw_picture(const MeshStore& store, const io::Path& distances, const io::Path& picture,
                    const RenderOptions& options, Workspace& work);

/// The least budget for a picture, beside the tables of the store.
size_t least_picture_budget(const RenderOptions& options);

}  // namespace isofront
