// The path of least cost: the line of steepest descent in the field that was solved with that cost.
#pragma once

#include "core/path/distance_field.h"

namespace isofront {

struct CostedPath {
  std::vector<Point> points;
  double cost = 0;  ///< The integral along them.
};

CostedPath trace_costed(DistanceField& field, StoreId start, const CostList& costs,
                        Workspace& work);

}  // namespace isofront
