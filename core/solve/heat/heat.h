// Heat diffusion from the sources (Crane et al., "Geodesics in heat"; Tao et al., section 3.1).
#pragma once

#include "core/stream/paged_stream.h"

namespace isofront {

/// φ, the logarithm of the heat scaled to a length: at most its distance on a seed, and every
/// other vertex has a neighbour with a smaller value.
struct LogHeat {
  Field<float> phi;  ///< By slot. The halos lag behind, until they are received from `mail`.
  std::unique_ptr<Mailboxes<float>> mail;
  io::Grant grant;
  std::vector<PieceId> order;  ///< The blocks by their least φ.
};

/// Relaxes every vertex whose neighbours have changed, nearest to the sources first, until none
/// has. φ only falls and is never negative, so that point is always reached.
LogHeat diffuse_heat(PagedStream& levels, double smoothing);

}  // namespace isofront
