#include "tools/cli/comparison.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <vector>

#include "io/fields/read_distances.h"
#include "io/raster/georeference.h"
#include "isofront/error.h"

namespace isofront::cli {
namespace {

constexpr double kInfinity = std::numeric_limits<double>::infinity();

}  // namespace

void Comparison::add(double distance, double reference) {
  const uint64_t vertex = vertices_++;
  if (distance == kInfinity && reference == kInfinity) {
    ++unreached_;
    return;
  }
  if (std::isfinite(reference)) largest_distance_ = std::max(largest_distance_, reference);

  double error = std::abs(distance - reference);
  double relative = 0;
  if (!std::isfinite(error)) {
    ++mismatched_;
    error = relative = kInfinity;
  } else if (reference != 0) {
    relative = error / std::abs(reference);
  } else if (error > 0) {
    ++missed_sources_;
  }
  relative_sum_ += relative;
  if (relative > largest_relative_error_) {
    largest_relative_error_ = relative;
    worst_relative_vertex_ = vertex;
  }
  if (error > largest_error_) {
    largest_error_ = error;
    worst_vertex_ = vertex;
  }
}

double Comparison::mean_relative_error() const {
  return relative_sum_ == 0 ? 0 : relative_sum_ / static_cast<double>(vertices_ - unreached_);
}

double Comparison::largest_error_share() const {
  return largest_error_ == 0 ? 0 : largest_error_ / largest_distance_;
}

Comparison compare_files(const std::filesystem::path& distances,
                         const std::filesystem::path& reference) {
  constexpr size_t kRunValues = 8192;
  io::DistanceReader distance_reader(distances, reference);
  io::DistanceReader reference_reader(reference, distances);
  const auto& grid = distance_reader.grid();
  const auto& reference_grid = reference_reader.grid();
  if (grid && reference_grid && io::grid_difference(*grid, *reference_grid)) {
    throw Error(fmt::format("{} and {} are on different grids; resample one with gdalwarp",
                            distances.string(), reference.string()));
  }
  std::vector<double> found(kRunValues);
  std::vector<double> expected(kRunValues);
  Comparison comparison;
  while (true) {
    std::ranges::fill(found, kInfinity);
    std::ranges::fill(expected, kInfinity);
    size_t count = reference_reader.read(expected);
    const size_t wanted = reference_reader.open_ended() ? kRunValues : count;
    const size_t available = distance_reader.read(std::span(found).first(wanted));
    count = std::max(count, available);
    if (count == 0) break;
    if (available < count && !distance_reader.open_ended()) {
      throw Error(fmt::format(
          "{} has {} values, fewer than the reference {}; name the distances first, then a "
          "reference for the same mesh or for the one that it was subdivided from",
          distances.string(), comparison.vertices() + available, reference.string()));
    }
    for (size_t i = 0; i < count; ++i) comparison.add(found[i], expected[i]);
  }
  if (comparison.vertices() == 0) {
    throw Error(fmt::format("the reference {} has no values", reference.string()));
  }
  return comparison;
}

}  // namespace isofront::cli
