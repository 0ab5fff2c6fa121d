#include "core/surface/stars.h"

#include <algorithm>
#include <unordered_set>

#include "core/geometry/group_by.h"

namespace isofront {
namespace {

/// A path across a patch touches a fifth of its chunks. Smaller ones would cost more scans of the
/// patch's triangles, and larger ones more memory.
constexpr uint32_t kChunkVertices = 512;
/// What a vertex costs in a hash set and a queue.
constexpr size_t kBytesPerMember = 64;
constexpr size_t kRunCorners = 128;

/// A vector loop, which rules out most runs of a patch's corners.
bool any_in_chunk(std::span<const uint16_t> corners, uint32_t begin) {
  uint16_t found = 0;
  for (const uint16_t v : corners)
    found |= static_cast<uint16_t>(static_cast<uint16_t>(v - begin) < kChunkVertices);
  return found != 0;
}

}  // namespace

Stars::Stars(Surface& surface, Workspace& work, double share)
    : surface_(surface),
      work_(work),
      capacity_(std::min(work.working_set(share), work.budget().available() / 2)),
      // A task's worth is for the chunk being read, and for the copies of one link.
      grant_(work.budget().take(capacity_ + surface.task_bytes(), "the faces along the way")) {}

Stars::Chunk Stars::read_chunk(uint32_t patch, uint32_t begin) const {
  const uint32_t base = surface_.patches().first(patch);
  const uint32_t count = std::min(kChunkVertices, surface_.patches().size(patch) - begin);
  std::vector<uint32_t> centres;
  std::vector<Edge> sides;
  const auto add = [&](uint32_t centre, StoreId a, StoreId b) {
    const StoreId id{base + begin + centre};
    if (a == b || a == id || b == id) return;  // The solver ignores these too.
    centres.push_back(centre);
    sides.push_back({a, b});
  };

  const auto geometry = surface_.geometry(patch);
  const auto crossings = surface_.crossings(patch);
  for (size_t i = 0; i < 3; ++i) {
    const size_t j = (i + 1) % 3;
    const size_t k = (i + 2) % 3;
    const auto corners = geometry.corners;
    for (size_t run = 0; run < corners[i].size(); run += kRunCorners) {
      const size_t end = std::min(run + kRunCorners, corners[i].size());
      if (!any_in_chunk(corners[i].subspan(run, end - run), begin)) continue;
      for (size_t t = run; t < end; ++t) {
        const uint32_t centre = corners[i][t] - begin;
        if (centre < count)
          add(centre, StoreId{base + corners[j][t]}, StoreId{base + corners[k][t]});
      }
    }
    for (const StoreTriangle& triangle : crossings.triangles) {
      const uint32_t centre = static_cast<uint32_t>(triangle[i]) - base - begin;
      if (centre < count) add(centre, triangle[j], triangle[k]);
    }
  }

  const Groups groups =
      group_by(first_numbers(sides.size()), count, [&](uint32_t s) { return centres[s]; });
  Chunk chunk{std::vector<Entry>(count), std::vector<Edge>(sides.size())};
  std::ranges::transform(groups.items, chunk.sides.begin(), [&](uint32_t s) { return sides[s]; });
  const auto ids = surface_.file_ids(patch);
  for (uint32_t v = 0; v < count; ++v) {
    chunk.entries[v] = {.point = geometry.point(begin + v),
                        .id = ids.ids[begin + v],
                        .merged = StoreId{base + begin + v},
                        .first_side = groups.starts[v],
                        .sides = groups.starts[v + 1] - groups.starts[v],
                        .company = Company::kUnknown};
  }
  return chunk;
}

Stars::Chunk& Stars::chunk(uint32_t patch, uint32_t begin) {
  const uint32_t key = surface_.patches().first(patch) + begin;
  if (const auto known = chunks_.find(key); known != chunks_.end()) return known->second;
  work_.advance(0);
  Chunk fresh = read_chunk(patch, begin);
  const size_t bytes = std::span(fresh.entries).size_bytes() + std::span(fresh.sides).size_bytes();
  if (held_ + bytes > capacity_) {
    last_ = nullptr;
    chunks_.clear();
    held_ = 0;
  }
  held_ += bytes;
  return chunks_[key] = std::move(fresh);
}

Stars::Entry& Stars::entry(StoreId v) {
  if (v == kInserted) return inserted_;
  const auto id = static_cast<uint32_t>(v);
  if (last_ == nullptr || id - last_first_ >= last_->entries.size()) {
    const Partition& patches = surface_.patches();
    const uint32_t patch = patches.find(id);
    const uint32_t begin = (id - patches.first(patch)) / kChunkVertices * kChunkVertices;
    last_ = &chunk(patch, begin);
    last_first_ = patches.first(patch) + begin;
  }
  return last_->entries[id - last_first_];
}

std::vector<Edge> Stars::stored_link(StoreId v) {
  const Entry& centre = entry(v);
  const auto sides = std::span(last_->sides).subspan(centre.first_side, centre.sides);
  return {sides.begin(), sides.end()};
}

std::vector<StoreId> Stars::coincident(StoreId v) {
  const Point place = point(v);
  std::vector<StoreId> found{v};
  std::unordered_set<StoreId> seen;
  io::Grant grant;
  for (size_t next = 0; next < found.size(); ++next) {
    for (const Edge& side : stored_link(found[next])) {
      for (const StoreId end : {side.a, side.b}) {
        if (end != v && point(end) == place && seen.insert(end).second) found.push_back(end);
      }
    }
    if (seen.size() * kBytesPerMember > grant.bytes())
      grant = work_.budget().take(2 * seen.size() * kBytesPerMember, "vertices at one position");
  }
  return found;
}

StoreId Stars::merged(StoreId v) {
  if (const Entry& known = entry(v); known.company != Company::kUnknown) return known.merged;
  std::vector<StoreId> group = coincident(v);
  std::ranges::sort(group);  // Chunk by chunk.
  const StoreId head = std::ranges::min(group, {}, [&](StoreId id) { return file_id(id); });
  for (const StoreId member : group) {
    Entry& changed = entry(member);
    changed.merged = head;
    changed.company = group.size() > 1 ? Company::kMerged : Company::kAlone;
  }
  return head;
}

std::vector<StoreId> Stars::members(StoreId v) {
  return entry(v).company == Company::kAlone ? std::vector{v} : coincident(v);
}

std::vector<FileId> Stars::file_ids(StoreId v) {
  std::vector<FileId> ids;
  for (const StoreId member : members(v)) ids.push_back(file_id(member));
  return ids;
}

StoreId Stars::insert(const Point& place, const StoreTriangle& face) {
  const StoreId nearest =
      std::ranges::min(face, {}, [&](StoreId v) { return distance_between(point(v), place); });
  inserted_ = {place, file_id(nearest), kInserted, 0, 3, Company::kAlone};
  std::ranges::sort(split_.emplace(face));
  return kInserted;
}

bool Stars::is_split(StoreId v, Edge side) const {
  return split_ && std::ranges::is_permutation(*split_, std::array{v, side.a, side.b});
}

std::vector<Edge> Stars::link(StoreId v) {
  if (v == kInserted) {
    const auto [a, b, c] = split_.value();
    return {{a, b}, {a, c}, {b, c}};
  }
  std::vector<Edge> sides;
  for (const StoreId member : members(v)) {
    for (const Edge& stored : stored_link(member)) {
      Edge side{merged(stored.a), merged(stored.b)};
      if (side.has(v)) side.a = side.b = side.other(v);
      if (side.b < side.a) std::swap(side.a, side.b);
      if (is_split(v, side)) {
        sides.insert(sides.end(), {{side.a, kInserted}, {side.b, kInserted}});
      } else if (side.a != v) {
        sides.push_back(side);
      }
    }
  }
  std::ranges::sort(sides);
  sides.erase(std::unique(sides.begin(), sides.end()), sides.end());
  return sides;
}

std::vector<StoreId> Stars::apexes(Edge edge) {
  // From the end with fewer faces, or crossing a fan would take quadratic time.
  const uint32_t faces_at_a = entry(edge.a).sides;
  if (entry(edge.b).sides < faces_at_a) std::swap(edge.a, edge.b);
  std::vector<StoreId> found;
  for (const Edge& side : link(edge.a)) {
    if (side.has(edge.b) && !side.is_vertex()) found.push_back(side.other(edge.b));
  }
  return found;
}

}  // namespace isofront
