#include "core/render/draw_surface.h"

#include <algorithm>
#include <numbers>

#include "core/render/rasteriser.h"
#include "io/external/external_sort.h"

namespace isofront {
namespace {

/// In samples. The facets of triangles up to this size blend into each other.
constexpr double kLargestFlat = 3.5 * kSamples;
/// Faces share their normals fully up to the first angle, and not at all from the second.
const float kSmoothCosine = std::cos(32 * std::numbers::pi_v<float> / 180);
const float kCreaseCosine = std::cos(48 * std::numbers::pi_v<float> / 180);
/// Smoothing takes the square of a fan's size, so a larger one goes in parts.
constexpr size_t kMostFan = 64;
constexpr double kSortShare = 0.1;

/// A corner with its face's normal. Sorting by place, not by vertex, also closes doubled seams.
struct FanCorner {
  ScreenCorner corner;
  float weight;
  uint64_t number;  ///< The three of a triangle are consecutive.

  bool operator<(const FanCorner& other) const {
    if (corner.place[0] != other.corner.place[0]) return corner.place[0] < other.corner.place[0];
    return std::tie(corner.place, corner.normal, weight, number) <
           std::tie(other.corner.place, other.corner.normal, other.weight, other.number);
  }
};

struct SmoothCorner {
  ScreenCorner corner;
  uint64_t number;

  bool operator<(const SmoothCorner& other) const { return number < other.number; }
};

std::array<float, 3> facing_unit(const Point& direction) {
  const double scale = (direction[2] < 0 ? -1 : 1) / norm(direction);
  return {static_cast<float>(scale * direction[0]), static_cast<float>(scale * direction[1]),
          static_cast<float>(scale * direction[2])};
}

/// The mean of the fan's normals on this side of any crease. A normal's sign means nothing.
std::array<float, 3> smooth_normal(const std::array<float, 3>& own,
                                   std::span<const FanCorner> fan) {
  Point sum{};
  for (const FanCorner& other : fan) {
    const auto& [x, y, z] = other.corner.normal;
    const float cosine = own[0] * x + own[1] * y + own[2] * z;
    const float share = std::clamp(
        (std::abs(cosine) - kCreaseCosine) / (kSmoothCosine - kCreaseCosine), 0.0F, 1.0F);
    sum = moved(sum, {x, y, z}, std::copysign(share * other.weight, cosine));
  }
  sum[2] = std::max(sum[2], 0.0);  // At the outline it may have turned away.
  return dot(sum, sum) > 0 ? facing_unit(sum) : own;
}

/// Gathers the corners of large triangles by place, smooths them, and puts them together again.
class Smoother {
 public:
  explicit Smoother(uint64_t corners, Workspace& work)
      : work_(work), by_place_(work.scratch(), corners, work.working_set(kSortShare)) {}

  /// Thread-safe. `number` is unique to the triangle.
  void add(const std::array<ScreenCorner, 3>& corners, double double_area, uint64_t number) {
    std::array<float, 3> weights{};
    for (size_t i = 0; i < 3; ++i) {
      const Point& apex = corners[i].place;
      const double cosine =
          dot(between(apex, corners[(i + 1) % 3].place), between(apex, corners[(i + 2) % 3].place));
      // By area too, so that a fillet does not bend the large flat face beside it.
      weights[i] = static_cast<float>(std::atan2(double_area, cosine) * double_area);
    }
    const std::lock_guard lock(mutex_);
    for (size_t i = 0; i < 3; ++i) by_place_.push({corners[i], weights[i], 3 * number + i});
    count_ += 3;
  }

  void draw(Canvas& canvas) {
    work_.begin_stage("smooth", 2 * count_);
    io::ExternalSort<SmoothCorner> by_number(work_.scratch(), count_,
                                             work_.working_set(kSortShare));
    std::vector<FanCorner> fan;
    const auto close_fan = [&] {
      for (const auto& [corner, weight, number] : fan) {
        by_number.push(
            {{corner.place, smooth_normal(corner.normal, fan), corner.distance}, number});
      }
      work_.advance(fan.size());
      fan.clear();
    };
    by_place_.drain([&](const FanCorner& next) {
      if (fan.size() == kMostFan || (!fan.empty() && next.corner.place != fan[0].corner.place)) {
        close_fan();
      }
      fan.push_back(next);
    });
    close_fan();

    const io::Grant grant = work_.budget().take(Rasteriser::kBytes, "the picture");
    Rasteriser rasteriser(canvas);
    std::array<ScreenCorner, 3> corners{};
    by_number.drain([&](const SmoothCorner& next) {
      corners[next.number % 3] = next.corner;
      if (next.number % 3 < 2) return;
      rasteriser.draw(corners);
      work_.advance(3);
    });
    rasteriser.flush();
  }

 private:
  Workspace& work_;
  std::mutex mutex_;
  io::ExternalSort<FanCorner> by_place_;
  uint64_t count_ = 0;
};

enum class Treatment { kSkip, kFlat, kSmooth };

Treatment treatment_of(const Point& a, const Point& b, const Point& c, const Canvas& canvas) {
  const auto range = [&](size_t axis) {
    return std::pair(std::min(a[axis], std::min(b[axis], c[axis])),
                     std::max(a[axis], std::max(b[axis], c[axis])));
  };
  const auto [left, right] = range(0);
  const auto [top, bottom] = range(1);
  const auto [back, front] = range(2);
  const double size = std::max(std::max(right - left, bottom - top), front - back);
  // A triangle just outside still shares its normal with those inside.
  const double margin = 2 * size;
  if (right < -margin || left > canvas.width() + margin || bottom < -margin ||
      top > canvas.height() + margin) {
    return Treatment::kSkip;
  }
  if (size > kLargestFlat) return Treatment::kSmooth;
  const bool between_samples = std::ceil(left) >= right || std::ceil(top) >= bottom;
  return between_samples ? Treatment::kSkip : Treatment::kFlat;
}

}  // namespace

void draw_surface(SurfaceField& field, const Camera& camera, Canvas& canvas, Workspace& work) {
  work.begin_stage("draw", field.patches());
  constexpr uint64_t kCornersPerVertex = 6;
  Smoother smoother(field.patches() * work.granularity().patch_vertices * kCornersPerVertex, work);
  const auto draw_patch = [&](size_t index, const SurfacePatch& patch,
                              std::span<const float> distances) {
    std::vector<Point> places(patch.points.size());
    for (size_t v = 0; v < places.size(); ++v) places[v] = camera.project(patch.points[v]);
    Rasteriser rasteriser(canvas);
    for (size_t t = 0; t < patch.triangles.size(); ++t) {
      auto triangle = patch.triangles[t];
      const Treatment treatment =
          treatment_of(places[triangle[0]], places[triangle[1]], places[triangle[2]], canvas);
      if (treatment == Treatment::kSkip) continue;
      // In an order of their own, so that not even rounding depends on the winding.
      std::ranges::sort(triangle, {}, [&](uint32_t v) -> const Point& { return places[v]; });
      const auto [a, b, c] = triangle;
      const Point across = cross(between(places[a], places[b]), between(places[a], places[c]));
      if (dot(across, across) == 0) continue;
      const std::array<float, 3> normal = facing_unit(across);
      const std::array corners{ScreenCorner{places[a], normal, distances[a]},
                               ScreenCorner{places[b], normal, distances[b]},
                               ScreenCorner{places[c], normal, distances[c]}};
      if (treatment == Treatment::kFlat) {
        rasteriser.draw(corners);
      } else {
        smoother.add(corners, norm(across), (uint64_t{index} << 32U) + t);
      }
    }
    rasteriser.flush();
  };
  field.for_each_patch(Rasteriser::kBytes, sizeof(Point), draw_patch);
  smoother.draw(canvas);
}

}  // namespace isofront
