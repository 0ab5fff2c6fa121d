// Which pieces of a mesh touch, and how much they tell each other.
//
// A piece is a patch of the store or a block of the level stream. It owns some vertices and sees a
// halo: the other corners of its faces. Its halo is what its neighbours export to it, neighbour
// after neighbour, so no piece needs to know another's numbering.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "io/blocks/block.h"

namespace isofront {

using PieceId = uint32_t;

/// What a value that crosses an interface belongs to.
enum Element : uint8_t { kVertices, kEdges };

/// A piece's side of an interface.
struct Interface {
  PieceId neighbour = 0;
  /// By element: where the part for this neighbour ends in the piece's list of exports.
  std::array<uint32_t, 2> ends{};
};

struct Range {
  uint32_t begin = 0;
  uint32_t end = 0;
  [[nodiscard]] uint32_t size() const { return end - begin; }
};

class PieceGraph {
 public:
  /// Adds the next piece, whose interfaces are in the order of their neighbours.
  void add(std::span<const Interface> interfaces);

  [[nodiscard]] size_t size() const { return starts_.size() - 1; }
  [[nodiscard]] std::span<const Interface> interfaces(PieceId piece) const {
    return std::span(interfaces_).subspan(starts_[piece], starts_[piece + 1] - starts_[piece]);
  }
  [[nodiscard]] size_t interface_count() const { return interfaces_.size(); }
  [[nodiscard]] size_t interface_index(PieceId piece, PieceId neighbour) const {
    return find(piece, neighbour) - interfaces_.data();
  }
  /// The part of `piece`'s exports that is for `neighbour`.
  [[nodiscard]] Range exports(PieceId piece, PieceId neighbour, Element element) const;
  [[nodiscard]] uint32_t export_count(PieceId piece, Element element) const;
  [[nodiscard]] uint64_t import_count(PieceId piece, Element element) const;
  [[nodiscard]] size_t table_bytes() const;

  void write(io::BlockBuilder& builder) const;
  /// Throws `Malformed` unless every interface has two sides.
  static PieceGraph read(io::BlockReader& reader);

 private:
  [[nodiscard]] const Interface* find(PieceId piece, PieceId neighbour) const;

  std::vector<uint64_t> starts_{0};
  std::vector<Interface> interfaces_;
};

/// Gathers what a piece exports, in any order and with repeats, and makes its interfaces of that.
class ExportCollector {
 public:
  /// Both sides of an interface must agree on the order of the `rank`s.
  void add(Element element, PieceId neighbour, uint32_t rank) {
    keys_[element].push_back(uint64_t{neighbour} << 32 | rank);
  }

  struct Result {
    std::vector<Interface> interfaces;
    std::array<std::vector<uint32_t>, 2> ranks;  ///< By element, neighbour after neighbour.
  };
  Result finish() &&;

 private:
  std::array<std::vector<uint64_t>, 2> keys_;
};

}  // namespace isofront
