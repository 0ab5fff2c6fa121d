// What the user asked `isofront-bench` to measure.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "bench/process.h"
#include "io/system/file.h"

namespace isofront::bench {

enum class PeerKind { kBuiltIn, kPython, kParaHeat, kOutside };

struct Peer {
  std::string_view name;
  PeerKind kind;
};

/// A peer that the user asked for.
struct ChosenPeer {
  std::string name;
  PeerKind kind;
  io::Path program;  ///< Of an outside peer.
};

inline constexpr std::array kPeers{
    Peer{"baseline", PeerKind::kBuiltIn}, Peer{"heat-cholesky", PeerKind::kBuiltIn},
    Peer{"heat-cg", PeerKind::kBuiltIn},  Peer{"pp3d-fast-marching", PeerKind::kPython},
    Peer{"pp3d-heat", PeerKind::kPython}, Peer{"paraheat", PeerKind::kParaHeat}};

struct Plan {
  io::Path input;
  io::Path reference;
  /// Empty: vertex 0 of a mesh, or a cache's own.
  std::vector<uint64_t> sources;

  /// Every combination of these three is measured. None is empty, and split 1 is the mesh as it is.
  std::vector<unsigned> splits;
  std::vector<uint64_t> budgets;
  std::vector<unsigned> threads;
  bool shuffle = false;
  bool cold = false;
  bool with_run = false;
  unsigned repeats = 1;
  CommandLine preprocess_flags;
  CommandLine solve_flags;

  std::vector<ChosenPeer> peers;
  double time_limit = 600;
  io::Path paraheat;
  io::Path python;

  io::Path scratch = ".";
  bool json = false;
  bool quiet = false;
  io::Path json_file;
  io::Path svg_file;
};

/// Empty if the user asked only for help. Throws `UsageError`.
std::optional<Plan> parse_plan(int argc, const char* const* argv);

}  // namespace isofront::bench
