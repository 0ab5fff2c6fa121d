#include "core/path/distance_field.h"

#include <fmt/format.h>

#include <algorithm>

namespace isofront {
namespace {

/// A walk asks for each value several times within a few steps.
constexpr size_t kRecentValues = 1024;
/// The heat gives a point's seeds their exact distances, and the wavefront by default nearly so.
constexpr double kSeedTolerance = 1e-3;

}  // namespace

DistanceField::DistanceField(Surface& surface, Stars& stars, const FieldFile& field,
                             const Sources& sources, Provenance provenance, Workspace& work,
                             const Costs* costs)
    : stars_(stars),
      field_(field),
      provenance_(provenance),
      boundary_(sources.boundary),
      named_(surface.store(), sources, {}, work.budget()),
      points_(locate_points(surface, stars, sources.points, work)) {
  size_t seeds = 0;
  for (const LocatedPoint& point : points_) seeds += point.seeds.size();
  grant_ = work.budget().take(
      points_.size() * sizeof(LocatedPoint) + seeds * (sizeof(Approach) + 2 * sizeof(PointSeed)),
      "the source points");
  approaches_.reserve(seeds);
  for (uint32_t p = 0; p < points_.size(); ++p) list_approaches(p, costs);
  std::ranges::stable_sort(approaches_, {},
                           [](const Approach& a) { return std::pair(a.vertex, a.distance); });
  if (provenance == Provenance::kClaimed) check_claims(sources);
}

void DistanceField::list_approaches(uint32_t point, const Costs* costs) {
  std::vector<PointSeed>& seeds = points_[point].seeds;
  if (costs != nullptr) {  // As the solve did.
    std::vector<Seed> weighed;
    weighed.reserve(seeds.size());
    for (const auto& [vertex, distance] : seeds) {
      weighed.push_back({vertex, 0, static_cast<float>(distance)});
    }
    costs->weigh(weighed);
    seeds.clear();
    for (const Seed& seed : weighed) seeds.push_back({seed.vertex, seed.distance * costs->unit()});
  }
  for (const auto& [vertex, distance] : seeds) approaches_.push_back({vertex, point, distance});
}

StoreId DistanceField::insert(const LocatedPoint& place, double value) {
  return inserted_.emplace(stars_.insert(place.point, place.face), value).first;
}

const LocatedPoint* DistanceField::source_beside(const LocatedPoint& place) const {
  const LocatedPoint* nearest = nullptr;
  for (const LocatedPoint& source : points_) {
    if (!std::ranges::is_permutation(source.face, place.face)) continue;
    if (nearest == nullptr || distance_between(source.point, place.point) <
                                  distance_between(nearest->point, place.point)) {
      nearest = &source;
    }
  }
  return nearest;
}

void DistanceField::check_claims(const Sources& sources) {
  for (const uint64_t vertex : sources.vertices) {
    const auto id = static_cast<FileId>(vertex);
    if (field_.at(id) != 0) refuse(id, "a source");
  }
  for (const LocatedPoint& point : points_) {
    const auto [vertex, distance] = point.seeds.front();
    if (field_.at(vertex) > distance * (1 + kSeedTolerance))
      refuse(vertex, fmt::format("only {:g} from a source point", distance));
  }
}

double DistanceField::value(StoreId v) {
  if (inserted_ && v == inserted_->first) return inserted_->second;
  if (const auto known = recent_.find(v); known != recent_.end()) return known->second;
  if (recent_.size() == kRecentValues) recent_.clear();
  double least = Box::kFar;
  for (const FileId id : stars_.file_ids(v)) least = std::min(least, field_.at(id));
  return recent_[v] = least;
}

const DistanceField::Approach* DistanceField::approach_from(StoreId v) {
  if (inserted_ && v == inserted_->first) return nullptr;
  const FileId id = stars_.file_id(v);
  auto approach = std::ranges::lower_bound(approaches_, id, {}, &Approach::vertex);
  for (; approach != approaches_.end() && approach->vertex == id; ++approach) {
    if (std::abs(value(v) - approach->distance) <= kSeedTolerance * approach->distance)
      return &*approach;
  }
  return nullptr;
}

bool DistanceField::is_source_boundary(StoreId v) {
  // Merging can remove a boundary edge, and can make one by laying two faces on each other.
  const auto is_merged = [&](StoreId id) { return stars_.file_ids(id).size() > 1; };
  if (is_merged(v)) return true;
  bool found = false;
  std::vector<StoreId> ends;
  for (const Edge& side : stars_.link(v)) {
    if (!side.is_vertex()) ends.insert(ends.end(), {side.a, side.b});
  }
  std::ranges::sort(ends);
  for (auto end = ends.begin(), next = end; end != ends.end(); end = next) {
    next = std::upper_bound(end, ends.end(), *end);
    if (next - end > 1) continue;
    if (provenance_ == Provenance::kClaimed && value(*end) != 0 && !is_merged(*end) &&
        std::ranges::none_of(stars_.apexes({v, *end}), is_merged)) {
      refuse(*end, "on the boundary");
    }
    found = true;
  }
  return found;
}

bool DistanceField::is_source(StoreId v) {
  if (value(v) != 0) return false;
  if (provenance_ == Provenance::kGuessed || approach_from(v) != nullptr) return true;
  return (boundary_ && is_source_boundary(v)) ||
         std::ranges::any_of(stars_.file_ids(v),
                             [&](FileId id) { return named_.find(id) != nullptr; });
}

bool DistanceField::is_source(Edge boundary) {
  return boundary_ && value(boundary.a) == 0 && value(boundary.b) == 0;
}

std::optional<double> DistanceField::rest_from(StoreId v) {
  if (is_source(v)) return 0;
  if (const Approach* approach = approach_from(v)) return approach->distance;
  return {};
}

void DistanceField::finish(TriangleStrip& strip, StoreId v) {
  if (is_source(v)) return;
  const LocatedPoint& point = points_[approach_from(v)->point];
  strip.pass(edges_from_seed(stars_, point, v));
  strip.finish({Ending::kPoint, point.point, point.face});
}

void DistanceField::check_pit(StoreId v) {
  if (provenance_ == Provenance::kClaimed && value(v) == 0) refuse(v, "none of the sources");
}

void DistanceField::refuse_pit(StoreId v) {
  throw Error(fmt::format(
      "{} does not descend to a source: it is {:g} at vertex {} and no lower anywhere near; {}",
      field_.name(), value(v), static_cast<uint32_t>(stars_.file_id(v)),
      provenance_ == Provenance::kSolved ? "solve with the default options"
                                         : "give a field that was solved on this mesh, and name "
                                           "its source points with --source-point"));
}

void DistanceField::refuse(StoreId v, std::string_view why) { refuse(stars_.file_id(v), why); }

void DistanceField::refuse(FileId vertex, std::string_view why) const {
  throw Error(
      fmt::format("{} was solved for other sources: it is {:g} at vertex {}, which is {}; name the "
                  "field's own sources, or leave out --field",
                  field_.name(), field_.at(vertex), static_cast<uint32_t>(vertex), why));
}

}  // namespace isofront
