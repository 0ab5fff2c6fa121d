#include "core/schedule/piece_graph.h"

#include <algorithm>

namespace isofront {

void PieceGraph::add(std::span<const Seam> seams) {
  seams_.insert(seams_.end(), seams.begin(), seams.end());
  starts_.push_back(seams_.size());
}

const Seam* PieceGraph::find(PieceId piece, PieceId neighbour) const {
  const auto all = seams(piece);
  const auto seam = std::ranges::lower_bound(all, neighbour, {}, &Seam::neighbour);
  return seam != all.end() && seam->neighbour == neighbour ? &*seam : nullptr;
}

Range PieceGraph::exports(PieceId piece, PieceId neighbour, Element element) const {
  const Seam* seam = find(piece, neighbour);
  return {seam == seams(piece).data() ? 0 : seam[-1].ends[element], seam->ends[element]};
}

uint32_t PieceGraph::export_count(PieceId piece, Element element) const {
  return seams(piece).empty() ? 0 : seams(piece).back().ends[element];
}

uint64_t PieceGraph::import_count(PieceId piece, Element element) const {
  uint64_t count = 0;
  for (const Seam& seam : seams(piece)) count += exports(seam.neighbour, piece, element).size();
  return count;
}

size_t PieceGraph::table_bytes() const {
  return starts_.size() * sizeof(uint64_t) + seams_.size() * sizeof(Seam);
}

void PieceGraph::write(io::BlockBuilder& builder) const { builder.add(starts_).add(seams_); }

PieceGraph PieceGraph::read(io::BlockReader& reader) {
  const auto starts = reader.next<uint64_t>();
  const auto seams = reader.next<Seam>();
  io::require(!starts.empty() && starts.front() == 0 && starts.back() == seams.size() &&
                  std::ranges::is_sorted(starts),
              "the seams are out of order");
  PieceGraph graph;
  graph.starts_.assign(starts.begin(), starts.end());
  graph.seams_.assign(seams.begin(), seams.end());
  for (PieceId piece = 0; piece < graph.size(); ++piece) {
    const auto disorder = [](const Seam& a, const Seam& b) {
      return a.neighbour >= b.neighbour || a.ends[0] > b.ends[0] || a.ends[1] > b.ends[1];
    };
    const auto all = graph.seams(piece);
    io::require(std::ranges::adjacent_find(all, disorder) == all.end(), "seams are out of order");
    for (const Seam& seam : all) {
      io::require(seam.neighbour < graph.size() && seam.neighbour != piece &&
                      graph.find(seam.neighbour, piece) != nullptr,
                  "a seam has one side");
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
    if (!result.seams.empty() && result.seams.back().neighbour == neighbour_of(key)) continue;
    Seam& seam = result.seams.emplace_back(Seam{neighbour_of(key)});
    for (const Element element : {kVertices, kEdges}) {
      const auto end = std::ranges::upper_bound(keys_[element], seam.neighbour, {}, neighbour_of);
      seam.ends[element] = static_cast<uint32_t>(end - keys_[element].begin());
    }
  }
  return result;
}

}  // namespace isofront
