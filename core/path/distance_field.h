// A distance field for tracing paths: a value at each vertex, and the sources where paths end.
#pragma once

#include <unordered_map>

#include "core/path/field_file.h"
#include "core/path/triangle_strip.h"
#include "core/sources/seeds.h"
#include "core/stream/costs.h"
#include "core/surface/locate_point.h"

namespace isofront {

/// How a field and its sources came together.
enum class Provenance : uint8_t {
  kSolved,   ///< The field was solved for them just now.
  kClaimed,  ///< The user gave both, and they must agree.
  kGuessed   ///< The user gave only the field. Any zero is a source, and so may be the cache's.
};

class DistanceField {
 public:
  /// Throws if the field's value at a claimed source does not fit a source. `costs` are those that
  /// the field was solved with, if any.
  DistanceField(Surface& surface, Stars& stars, const FieldFile& field, const Sources& sources,
                Provenance provenance, Workspace& work, const Costs* costs = nullptr);

  [[nodiscard]] Stars& stars() const { return stars_; }
  [[nodiscard]] double value(StoreId v);

  /// Adds a vertex at a point inside a face, whose paths are wanted, with the value given.
  StoreId insert(const LocatedPoint& place, double value);
  /// The source point nearest to a `place`, of those in the same face.
  [[nodiscard]] const LocatedPoint* source_beside(const LocatedPoint& place) const;

  [[nodiscard]] bool is_source(StoreId v);
  /// Whether a path may end anywhere on this boundary edge.
  [[nodiscard]] bool is_source(Edge boundary);
  /// The distance left, if `v` is a source or if its value is the straight line to a source point.
  [[nodiscard]] std::optional<double> rest_from(StoreId v);
  /// Ends a strip that has come to such a vertex.
  void finish(TriangleStrip& strip, StoreId v);

  /// Throws if the field has a source here that it should not have.
  void check_pit(StoreId v);
  [[noreturn]] void refuse_pit(StoreId v);

 private:
  struct Approach {
    FileId vertex;
    uint32_t point;
    double distance;
  };

  void list_approaches(uint32_t point, const Costs* costs);
  void check_claims(const Sources& sources);
  [[nodiscard]] const Approach* approach_from(StoreId v);
  [[nodiscard]] bool is_source_boundary(StoreId v);
  [[noreturn]] void refuse(StoreId v, std::string_view why);
  [[noreturn]] void refuse(FileId vertex, std::string_view why) const;

  Stars& stars_;
  const FieldFile& field_;
  Provenance provenance_;
  bool boundary_;
  Seeds named_;
  std::vector<LocatedPoint> points_;
  io::Grant grant_;
  std::vector<Approach> approaches_;  // By vertex.
  std::unordered_map<StoreId, double> recent_;
  std::optional<std::pair<StoreId, double>> inserted_;
};

}  // namespace isofront
