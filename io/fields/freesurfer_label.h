// FreeSurfer's text label: a comment, a count, and rows of "vertex x y z value".
#pragma once

#include <functional>

#include "io/bytes/byte_source.h"

namespace isofront::io {

/// By its shape, since the comment does not always say "#!ascii label".
bool is_freesurfer_label(std::string_view head);

/// Gives the label's vertices to `visit`, in the file's order. Throws if the count is wrong.
void read_freesurfer_label(ByteSource& source, const std::function<void(uint32_t, Place)>& visit);

}  // namespace isofront::io
