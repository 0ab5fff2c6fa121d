#include "core/solve/integrate.h"

#include <algorithm>
#include <limits>

#include "core/kernels/edge_kernels.h"

namespace isofront {
namespace {

constexpr double kUnknown = -1;
/// No work is ever in vain here, so the stride only keeps the front together.
constexpr double kStrideEdges = 32;
/// Among several sources, a vertex's edge to one is not its distance if the way through its other
/// neighbours is shorter by this factor, which the error of that way does not explain.
constexpr double kClearlyShorter = 0.8;

/// One block's integration, in the topological order of Kahn's algorithm.
class BlockIntegral {
 public:
  struct Input {
    const BlockInfo& info;
    const Stencil& stencil;
    std::span<const float> phi;
    std::span<const float> rises;
    bool several_sources;
  };

  /// `waits` counts each slot's upwind neighbours that have no distance yet.
  BlockIntegral(const Input& input, std::span<double> distances, std::span<int32_t> waits)
      : in_(input), distances_(distances), waits_(waits) {
    thread_local std::vector<uint32_t> ready;  // Most visits are too short to pay for a new one.
    if (ready.size() <= input.stencil.slots()) ready.resize(input.stencil.slots() + 1);
    ready_ = ready;
  }

  void start() {
    std::ranges::fill(distances_, kUnknown);
    std::ranges::fill(waits_, std::numeric_limits<int32_t>::max());
    count_upwind(in_.stencil, in_.phi, waits_);
    for (uint32_t slot = 0; slot < in_.info.sources; ++slot) {
      ready_[tail_++] = slot;
      waits_[slot] = 0;
    }
  }

  void receive(uint32_t offset, std::span<const double> halo) {
    for (uint32_t slot = in_.stencil.own_slots() + offset; const double distance : halo) {
      if (distance != kUnknown && distances_[slot] == kUnknown) {
        distances_[slot] = distance;
        for (size_t e = in_.stencil.first_entry(slot); e < in_.stencil.end_entry(slot);
             e += kTile) {
          const uint32_t j = in_.stencil.neighbours[e];
          release(j, in_.phi[j] > in_.phi[slot]);
        }
      }
      ++slot;
    }
  }

  /// Gives a distance to every vertex that can have one, and returns how many those were.
  size_t run() {
    const Stencil stencil = in_.stencil;
    for (size_t head = 0; head < tail_; ++head) {
      const uint32_t slot = ready_[head];
      const float here = in_.phi[slot];
      double sum = 0;
      double total = 0;
      for (size_t e = stencil.first_entry(slot); e < stencil.end_entry(slot); e += kTile) {
        const uint32_t j = stencil.neighbours[e];
        const float drop = here - in_.phi[j];
        const double weight = stencil.weights[e] * (drop + std::abs(drop));  // 0 unless upwind.
        sum += weight * distances_[j];
        total += weight;
        release(j, drop < 0);
      }
      const double distance = std::max(0.0, sum / total + in_.rises[slot]);
      const bool near = slot < in_.info.sources + in_.info.beside_sources;
      distances_[slot] = near ? near_source(slot, distance) : distance;
    }
    return tail_;
  }

 private:
  /// Without a branch, which would be mispredicted half the time.
  void release(uint32_t slot, bool downwind) {
    const auto step = static_cast<int32_t>(downwind);
    waits_[slot] -= step;
    ready_[tail_] = slot;
    tail_ += static_cast<size_t>(step & static_cast<int32_t>(waits_[slot] == 0));
  }

  [[nodiscard]] double near_source(uint32_t slot, double estimate) const {
    if (slot < in_.info.sources) return 0;
    const double direct = in_.rises[in_.stencil.own_slots() + slot - in_.info.sources];
    return in_.several_sources && estimate < kClearlyShorter * direct ? estimate : direct;
  }

  Input in_;
  std::span<double> distances_;
  std::span<int32_t> waits_;
  std::span<uint32_t> ready_;
  size_t tail_ = 0;
};

class Integration final : public FrontStage {
 public:
  Integration(StreamWindow& levels, LogHeat& heat, Rises& rises, const DistanceSink& sink)
      : levels_(levels),
        phi_(*heat.phi),
        rises_(rises.pages()),
        sink_(sink),
        ids_(levels.blocks.file_ids(levels.scheduler.pager())),
        distances_(levels.field<double>([](const BlockInfo& block) { return block.slots(); })),
        waits_(levels.field<int32_t>([](const BlockInfo& block) { return block.slots(); })),
        mail_(levels.scheduler, kVertices, kUnknown) {
    uint64_t sources = 0;
    for (PieceId b = 0; b < levels.blocks.count(); ++b) {
      left_.push_back(levels.blocks[b].owned);
      sources += levels.blocks[b].sources;
    }
    several_sources_ = sources > 1;
  }

  Wakes visit(PieceId b, double /*horizon*/) override {
    Wakes wakes = integrate(b);
    if (left_[b] > 0) return wakes;
    sink_(ids_.read(b).ids, distances_->read(b).first(levels_.blocks[b].owned));
    ids_.retire(b);
    levels_.stencils.retire(b);
    for (io::ScratchPages* pages : fields()) pages->release(b);
    return wakes;
  }

  [[nodiscard]] double stride(PieceId b) const override {
    return kStrideEdges * levels_.blocks[b].mean_length;
  }
  [[nodiscard]] size_t footprint(PieceId b) const override {
    size_t bytes = levels_.stencils.footprint(b);
    for (const io::ScratchPages* pages : fields()) bytes += pages->footprint(b);
    return bytes;
  }
  void prefetch(PieceId b) override {
    levels_.stencils.prefetch(b);
    ids_.prefetch(b);
    phi_.prefetch(b);
    rises_.prefetch(b);
  }

  [[nodiscard]] bool finished() const {
    return std::ranges::all_of(left_, [](uint32_t left) { return left == 0; });
  }

 private:
  [[nodiscard]] std::array<io::ScratchPages*, 4> fields() const {
    return {&phi_, &rises_, distances_.get(), waits_.get()};
  }

  Wakes integrate(PieceId b) {
    const bool first = !distances_->exists(b);
    const auto block = levels_.stencils.read(b);
    const auto phi = phi_.read(b);
    const auto rises = rises_.read(b);
    const auto distances = distances_->write(b);
    const auto waits = waits_->write(b);
    BlockIntegral integral({levels_.blocks[b], block.stencil, phi, rises, several_sources_},
                           distances, waits);
    if (first) integral.start();
    mail_.receive_changes(b, [&](uint32_t offset, auto halo) { integral.receive(offset, halo); });
    const size_t done = integral.run();

    Wakes wakes;
    if (done == 0) return wakes;
    left_[b] -= done;
    mail_.send(b, block.exports, distances, [&](PieceId neighbour, uint32_t slot, double /*sent*/) {
      if (left_[neighbour] > 0) wakes.add(neighbour, phi[slot]);
    });
    return wakes;
  }

  StreamWindow& levels_;
  io::PagedField<float>& phi_;
  io::PagedField<float>& rises_;
  const DistanceSink& sink_;
  io::PagedBlocks<FileIds> ids_;
  Field<double> distances_;
  Field<int32_t> waits_;
  Mailboxes<double> mail_;
  std::vector<uint32_t> left_;  // By block: its vertices without a distance.
  bool several_sources_ = false;
};

/// No way to a vertex is shorter than its shortest edge less the length of its link. That binds
/// only at the tip of a spike, whose faces are too long for their gradients to say much.
void raise_spike_tips(const LocalMesh& mesh, std::span<float> rises) {
  struct Star {
    float shortest = kCold;
    float link = 0;
  };
  std::vector<Star> stars(rises.size() + 1);  // The last one is for the halo.
  for (size_t f = 0; f < mesh.faces(); ++f) {
    const std::array corners = mesh.corners(f);
    const std::array lengths = {mesh.length[mesh.sides[0][f]], mesh.length[mesh.sides[1][f]],
                                mesh.length[mesh.sides[2][f]]};
    for (size_t i = 0; i < 3; ++i) {
      Star& star = stars[std::min<size_t>(corners[i], rises.size())];
      star.shortest = std::min(star.shortest, std::min(lengths[i], lengths[(i + 2) % 3]));
      star.link += lengths[(i + 1) % 3];
    }
  }
  for (size_t slot = 0; slot < rises.size(); ++slot) {
    const float least = stars[slot].shortest - stars[slot].link;
    if (least > 0) rises[slot] = std::max(rises[slot], least);
  }
}

/// The shortest edge to a source, for each of the slots that follow the `sources`.
void find_direct_edges(const FittedBlock& block, uint32_t sources, std::span<float> direct) {
  if (direct.empty()) return;
  std::ranges::fill(direct, kCold);
  const auto offer = [&](uint32_t source, uint32_t slot, float length) {
    const uint32_t i = slot - sources;
    if (block.phi[source] == 0 && i < direct.size()) direct[i] = std::min(direct[i], length);
  };
  for (size_t e = 0; e < block.x.size(); ++e) {
    offer(block.mesh.from[e], block.mesh.to[e], block.mesh.length[e]);
    offer(block.mesh.to[e], block.mesh.from[e], block.mesh.length[e]);
  }
}

}  // namespace

Rises::Rises(StreamWindow& levels)
    : levels_(levels), pages_(levels.field<float>([](const BlockInfo& block) {
        return block.own_slots() + block.beside_sources;
      })) {}

void Rises::add(const FittedBlock& block) {
  const BlockInfo& info = levels_.blocks[block.id];
  const auto part = levels_.stencils.read(block.id);
  const Stencil& stencil = part.stencil;
  const auto page = pages_->write(block.id);
  upwind_means(stencil, block.phi, values_by_entry(stencil, block.mesh, block.x, -1), page);
  if (info.fan_rows > 0) raise_spike_tips(block.mesh, page.first(info.owned));
  find_direct_edges(block, info.sources, page.subspan(stencil.own_slots()));
}

void integrate_upwind(StreamWindow& levels, LogHeat& heat, Rises& rises, const DistanceSink& sink) {
  levels.scheduler.work().begin_stage("integrate");
  heat.mail.reset();
  Integration integration(levels, heat, rises, sink);
  levels.scheduler.advance(integration, levels.sources());
  if (!integration.finished()) {
    throw Error("the solve did not converge: some vertices have no way back to a source");
  }
}

}  // namespace isofront
