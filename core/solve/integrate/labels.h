// The geodesic Voronoi partition: each vertex's nearest source.
#pragma once

#include "core/solve/heat/heat.h"

namespace isofront {

/// Receives a finished block's labels. Called from any thread.
using LabelSink = std::function<void(std::span<const FileId>, std::span<const int32_t>)>;

/// Carries the seeds' labels along the gradient of φ. Brings φ's halos up to date.
void spread_labels(PagedStream& levels, LogHeat& heat, const LabelSink& sink);

}  // namespace isofront
