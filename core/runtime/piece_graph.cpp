#include "core/runtime/piece_graph.h"

#include <algorithm>

namespace isofront {

void PieceGraph::add(std::span<const Interface> interfaces) {
  interfaces_.insert(interfaces_.end(), interfaces.begin(), interfaces.end());
  starts_.push_back(interfaces_.size());
}

const Interface* PieceGraph::find(PieceId piece, PieceId neighbour) const {
  const auto all = interfaces(piece);
  const auto interface = std::ranges::lower_bound(all, neighbour, {}, &Interface::neighbour);
  return interface != all.end() && interface->neighbour == neighbour ? &*interface : nullptr;
}

Range PieceGraph::exports(PieceId piece, PieceId neighbour, Element element) const {
  const Interface* interface = find(piece, neighbour);
  return {interface == interfaces(piece).data() ? 0 : interface[-1].ends[element],
          interface->ends[element]};
}

uint32_t PieceGraph::export_count(PieceId piece, Element element) const {
  return interfaces(piece).empty() ? 0 : interfaces(piece).back().ends[element];
}

uint64_t PieceGraph::import_count(PieceId piece, Element element) const {
  uint64_t count = 0;
  for (const Interface& interface : interfaces(piece))
    count += exports(interface.neighbour, piece, element).size();
  return count;
}

size_t PieceGraph::table_bytes() const {
  return starts_.size() * sizeof(uint64_t) + interfaces_.size() * sizeof(Interface);
}

void PieceGraph::write(io::BlockBuilder& builder) const { builder.add(starts_).add(interfaces_); }

PieceGraph PieceGraph::read(io::BlockReader& reader) {
  const auto starts = reader.next<uint64_t>();
  const auto interfaces = reader.next<Interface>();
  io::require(!starts.empty() && starts.front() == 0 && starts.back() == interfaces.size() &&
                  std::ranges::is_sorted(starts),
              "the interfaces are out of order");
  PieceGraph graph;
  graph.starts_.assign(starts.begin(), starts.end());
  graph.interfaces_.assign(interfaces.begin(), interfaces.end());
  for (PieceId piece = 0; piece < graph.size(); ++piece) {
    const auto disorder = [](const Interface& a, const Interface& b) {
      return a.neighbour >= b.neighbour || a.ends[0] > b.ends[0] || a.ends[1] > b.ends[1];
    };
    const auto all = graph.interfaces(piece);
    io::require(std::ranges::adjacent_find(all, disorder) == all.end(),
                "interfaces are out of order");
    for (const Interface& interface : all) {
      io::require(interface.neighbour < graph.size() && interface.neighbour != piece &&
                      graph.find(interface.neighbour, piece) != nullptr,
                  "an interface has one side");
    }
  }
  return graph;
}

ExportCollector::Result ExportCollector::finish() && {
  const auto neighbour_of = [](uint64_t key) { return static_cast<PieceId>(key >> 32); };
  Result result;
  for (const Element element : {kVertices, kEdges}) {
    auto& keys = keys_[element];
    std::ranges::sort(keys);
    keys.erase(std::unique(keys.begin(), keys.end()), keys.end());
    for (const uint64_t key : keys) result.ranks[element].push_back(static_cast<uint32_t>(key));
  }
  // Whoever is sent an edge is also sent its first vertex.
  for (const uint64_t key : keys_[kVertices]) {
    if (!result.interfaces.empty() && result.interfaces.back().neighbour == neighbour_of(key))
      continue;
    Interface& interface = result.interfaces.emplace_back(Interface{neighbour_of(key)});
    for (const Element element : {kVertices, kEdges}) {
      const auto end =
          std::ranges::upper_bound(keys_[element], interface.neighbour, {}, neighbour_of);
      interface.ends[element] = static_cast<uint32_t>(end - keys_[element].begin());
    }
  }
  return result;
}

}  // namespace isofront
