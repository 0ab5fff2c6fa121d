// The faces round each vertex of the surface, for a walk that reads only what it touches.
#pragma once

#include <optional>
#include <unordered_map>

#include "core/surface/surface.h"

namespace isofront {

/// An edge by its ends or, if they are equal, a vertex.
struct Edge {
  StoreId a;
  StoreId b;

  auto operator<=>(const Edge&) const = default;  // NOLINT(*-use-nullptr): its own "0".
  [[nodiscard]] bool is_vertex() const { return a == b; }
  [[nodiscard]] bool has(StoreId v) const { return a == v || b == v; }
  [[nodiscard]] StoreId other(StoreId end) const { return end == a ? b : a; }
};

/// Sees the surface without edges of length 0: the vertices that such edges join are **merged**
/// into one of them. Repeated faces count once, and winding plays no part. Not thread-safe.
class Stars {
 public:
  /// Remembers what it has read, in `share` of the budget.
  Stars(Surface& surface, Workspace& work, double share);

  [[nodiscard]] Point point(StoreId v) { return entry(v).point; }
  [[nodiscard]] FileId file_id(StoreId v) { return entry(v).id; }
  /// The vertex that stands for `v`. All functions below take and return only such vertices.
  [[nodiscard]] StoreId merged(StoreId v);

  /// The vertices of the file that `v` stands for.
  [[nodiscard]] std::vector<FileId> file_ids(StoreId v);
  /// The far side of each face at `v`, sorted. It is a vertex where merging has collapsed a face.
  [[nodiscard]] std::vector<Edge> link(StoreId v);
  /// The third corner of each face on an edge.
  [[nodiscard]] std::vector<StoreId> apexes(Edge edge);

  /// Adds a vertex at a point of a `face` of merged vertices, which it splits into three. It has
  /// the file id of the nearest corner. There can be only one such vertex.
  StoreId insert(const Point& place, const StoreTriangle& face);

 private:
  static constexpr StoreId kInserted{UINT32_MAX - 1};

  enum class Company : uint8_t { kUnknown, kAlone, kMerged };
  struct Entry {
    Point point;
    FileId id;
    StoreId merged;
    uint32_t first_side;
    uint32_t sides;
    Company company;
  };
  /// Consecutive vertices of a patch, which lie close together on the surface.
  struct Chunk {
    std::vector<Entry> entries;
    std::vector<Edge> sides;
  };

  /// These references last until the next call.
  Entry& entry(StoreId v);
  Chunk& chunk(uint32_t patch, uint32_t begin);
  [[nodiscard]] Chunk read_chunk(uint32_t patch, uint32_t begin) const;
  /// The link as it is stored, before merging.
  std::vector<Edge> stored_link(StoreId v);
  /// All that edges of length 0 join to `v`, itself included.
  std::vector<StoreId> coincident(StoreId v);
  std::vector<StoreId> members(StoreId v);
  [[nodiscard]] bool is_split(StoreId v, Edge side) const;

  Surface& surface_;
  Workspace& work_;
  size_t capacity_;
  io::Grant grant_;
  size_t held_ = 0;
  std::unordered_map<uint32_t, Chunk> chunks_;  // By their first store id.
  Chunk* last_ = nullptr;
  uint32_t last_first_ = 0;
  Entry inserted_{};
  std::optional<StoreTriangle> split_;  // Sorted.
};

}  // namespace isofront
