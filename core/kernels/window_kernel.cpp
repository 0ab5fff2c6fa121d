#include "core/kernels/window_kernel.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/kernels/window_kernel.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace isofront::HWY_NAMESPACE {

/// The compiler vectorises the scalar geometry, so that it is written once.
HWY_FLATTEN void cross_faces(CrossingBatch& batch) {
  // Whole vectors. What lies beyond the size is left from an earlier batch, and is ignored.
  const size_t count = (batch.size + 3) / 4 * 4;
  for (size_t i = 0; i < count; ++i) {
    const FaceFrame face = FaceFrame::of(batch.base[i], batch.start_side[i], batch.end_side[i]);
    const Window window{batch.given.begin[i], batch.given.end[i], batch.given.x[i],
                        batch.given.y[i], batch.offset[i]};
    const double foot = face.foot(window);
    batch.apex_x[i] = face.x;
    batch.apex_y[i] = face.y;
    batch.foot[i] = foot;
    batch.to_apex[i] = face.straight_to_apex(window);

    const auto leave = [&](CrossingBatch::Exits& exits, const Window& part, double side, bool lit) {
      const double key = part.at(side / 2);
      exits.set(i, part);
      exits.key[i] = lit && part.is_open(side) ? key : std::numeric_limits<double>::infinity();
    };
    leave(batch.exits[0], face.onto_start_side(window, foot), face.start_side, foot > window.begin);
    leave(batch.exits[1], face.onto_end_side(window, foot), face.end_side, foot < window.end);
  }
}

}  // namespace isofront::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace isofront {

HWY_EXPORT(cross_faces);

void cross_faces(CrossingBatch& batch) { HWY_DYNAMIC_DISPATCH(cross_faces)(batch); }

}  // namespace isofront
#endif
