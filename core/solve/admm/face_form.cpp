// The face-based ADMM (Tao et al., section 3.2), from edge lengths alone.
//
// The Y-update moves each side's q = g − λ/(µ·√A) along that side's unit vector ē, by c, to the
// slope m on which the edge's faces agree: their weighted mean of ē·q. So g − h is always a sum
// Σ a·ē over the face's sides, and with δ for the last change of −a, and n sides that have a y:
//
//   c = m − ē·q        a ← µ·(n·a + c) / (2 + µ·n)        q = g − Σ δ·ē − c·ē
//
// That needs the cosines between the sides, but no frame, and never divides by an area.
#include <cmath>
#include <limits>

#include "core/geometry/face_shape.h"
#include "core/solve/admm/admm_form.h"
#include "core/solve/constraints/loops.h"

namespace isofront {
namespace {

/// In place of m, on an edge with one face and no loop: its side has no y.
constexpr double kFree = std::numeric_limits<double>::infinity();
/// Times the square of the perimeter: less than any area that float lengths resolve.
constexpr double kLeastArea = 1e-9;

struct FaceState {
  FaceTarget target;
  std::array<float, 3> a;
  std::array<float, 3> delta;
};

/// One face during one step.
class Face {
 public:
  Face(const LocalMesh& mesh, size_t f, FaceState& state)
      : shape_(mesh, f), cosines_(shape_.cosines()), state_(state) {}

  [[nodiscard]] uint32_t edge(size_t side) const { return shape_.edges[side]; }
  [[nodiscard]] double area() const {
    const double perimeter = shape_.lengths[0] + shape_.lengths[1] + shape_.lengths[2];
    return std::max(shape_.area(), kLeastArea * perimeter * perimeter);
  }

  /// The G-update and the λ-update, after the edges have agreed on `m`.
  void update(std::span<const double> m, double penalty, double weight, Squares* squares) {
    const auto has_y = [&](size_t k) { return m[edge(k)] != kFree; };
    const double n = int{has_y(0)} + int{has_y(1)} + int{has_y(2)};
    const double softness = 2 / penalty;
    for (size_t k = 0; k < 3; ++k) c_[k] = softness * state_.a[k] - n * state_.delta[k];

    const BySide before = proposals();
    const double gain = 1 / (softness + n);
    BySide delta{};
    BySide delta_change{};
    BySide c_change{};
    for (size_t k = 0; k < 3; ++k) {
      if (!has_y(k)) continue;
      const double c = m[edge(k)] - before[k];
      delta[k] = (softness * state_.a[k] - c) * gain;
      delta_change[k] = delta[k] - state_.delta[k];
      c_change[k] = c - std::exchange(c_[k], c);
      state_.a[k] = static_cast<float>(state_.a[k] - delta[k]);
      state_.delta[k] = static_cast<float>(delta[k]);
    }
    if (squares == nullptr) return;
    for (size_t k = 0; k < 3; ++k) {
      if (!has_y(k)) continue;
      BySide gap = delta_change;  // y − g is the change of λ/(µ·√A).
      gap[k] += c_change[k];
      squares->primal += weight * squared_norm(gap);
    }
    squares->dual += weight * n * squared_norm(delta);
    squares->scale += weight * n;
  }

  /// ē·q for each side.
  [[nodiscard]] BySide proposals() const {
    const auto lead = [&](size_t k) { return double{state_.a[k]} - state_.delta[k]; };
    BySide slopes = slopes_of({lead(0), lead(1), lead(2)});
    for (size_t k = 0; k < 3; ++k) slopes[k] += state_.target.slopes[k] - c_[k];
    return slopes;
  }

  /// ē·g for each side.
  [[nodiscard]] FaceTarget gradient() const {
    const BySide change = slopes_of({state_.a[0], state_.a[1], state_.a[2]});
    FaceTarget g = state_.target;
    for (size_t k = 0; k < 3; ++k) g.slopes[k] += static_cast<float>(change[k]);
    return g;
  }

 private:
  /// Of the vector Σ v·ē, along each side.
  [[nodiscard]] BySide slopes_of(const BySide& v) const {
    return {v[0] + cosines_[2] * v[1] + cosines_[1] * v[2],
            v[1] + cosines_[2] * v[0] + cosines_[0] * v[2],
            v[2] + cosines_[1] * v[0] + cosines_[0] * v[1]};
  }
  [[nodiscard]] double squared_norm(const BySide& v) const {
    const BySide slopes = slopes_of(v);
    return v[0] * slopes[0] + v[1] * slopes[1] + v[2] * slopes[2];
  }

  FaceShape shape_;
  BySide cosines_;
  FaceState& state_;
  BySide c_{};
};

/// What an edge's faces propose.
struct Vote {
  double sum = 0;
  double weight = 0;
  uint32_t faces = 0;
};

class FaceForm final : public AdmmForm {
 public:
  explicit FaceForm(const AdmmProblem& problem)
      : problem_(problem),
        levels_(problem.levels),
        states_(levels_.field<FaceState>([](const BlockInfo& block) { return block.faces; })),
        slopes_(levels_.field<double>([](const BlockInfo& block) { return block.edges; })),
        mail_(levels_.scheduler, kEdges) {}

  void start(PieceId b, const BlockMesh& block) override {
    {
      const std::vector<FaceTarget> targets = problem_.targets.of_faces(b, block.mesh);
      const auto states = states_->write(b);
      for (size_t f = 0; f < targets.size(); ++f) states[f].target = targets[f];
    }
    iterate(b, block, 0, nullptr);
  }

  /// Ends one iteration, and begins the next with its Y-update.
  void iterate(PieceId b, const BlockMesh& block, unsigned iteration, Squares* squares) override {
    const BlockInfo& info = levels_.blocks[b];
    const LocalMesh& mesh = block.mesh;
    const auto states = states_->write(b);
    const auto m = slopes_->write(b);
    if (iteration > 0) mail_.of(iteration - 1).receive(b, m.subspan(info.inner_edges));

    std::vector<Vote> votes(mesh.edges());
    for (size_t f = 0; f < mesh.faces(); ++f) {
      Face face(mesh, f, states[f]);
      const double weight = by_area_ ? face.area() : 1;
      // A face counts in the block of its first corner.
      const bool counts = squares != nullptr && mesh.from[face.edge(0)] < info.owned;
      if (iteration > 0)
        face.update(m, problem_.options.penalty, weight, counts ? squares : nullptr);
      const BySide proposals = face.proposals();
      for (size_t k = 0; k < 3; ++k) {
        Vote& vote = votes[face.edge(k)];
        vote = {vote.sum + weight * proposals[k], vote.weight + weight, vote.faces + 1};
      }
    }

    const bool has_loops = problem_.loops != nullptr && problem_.loops->touches(b);
    if (has_loops) add_loops(b, mesh, m.first(iteration > 0 ? m.size() : 0), votes);
    for (size_t e = 0; e < info.inner_edges; ++e) {
      m[e] = votes[e].faces > 1 ? votes[e].sum / votes[e].weight : kFree;
    }
    mail_.of(iteration).send(b, block.exports, m);
    if (!has_loops) return;
    problem_.loops->tally(b, [&](uint32_t e) {
      const double length = mesh.length[e];
      return Loops::Sample{m[e] * length, length * length / loop_weight(length)};
    });
  }

  void finish(PieceId b, const LocalMesh& mesh, const DifferenceSink& sink) override {
    slopes_->release(b);
    std::vector<float> x(levels_.blocks[b].inner_edges);
    mean_differences(mesh, gradients(b, mesh), x);
    states_->release(b);
    sink(b, mesh, x);
  }

  void prefetch(PieceId b) override {
    states_->prefetch(b);
    slopes_->prefetch(b);
  }

 private:
  /// About that of a well-shaped face on the edge.
  [[nodiscard]] double loop_weight(double length) const {
    return by_area_ ? length * length / 2 : 1;
  }

  /// A loop contributes like a face. It proposes the last slopes `m`, shifted so that it closes.
  void add_loops(PieceId b, const LocalMesh& mesh, std::span<const double> m,
                 std::span<Vote> votes) const {
    for (const auto& [e, loops, correction] : problem_.loops->pulls(b)) {
      votes[e].faces += loops;
      if (m.empty()) continue;
      const double length = mesh.length[e];
      const double weight = loop_weight(length);
      votes[e].sum += loops * weight * m[e] - length * correction;
      votes[e].weight += loops * weight;
    }
  }

  std::vector<FaceTarget> gradients(PieceId b, const LocalMesh& mesh) {
    const auto states = states_->write(b);
    std::vector<FaceTarget> all(mesh.faces());
    for (size_t f = 0; f < all.size(); ++f) all[f] = Face(mesh, f, states[f]).gradient();
    return all;
  }

  const AdmmProblem& problem_;
  PagedStream& levels_;
  // The default preset weighs all faces alike: by area, thin ones take up the errors of the others.
  bool by_area_ = problem_.options.preset == Preset::kPaper;
  Field<FaceState> states_;
  Field<double> slopes_;  // m, in doubles: the rounding of floats would dominate the dual residual.
  StepMailboxes<double> mail_;
};

}  // namespace

std::unique_ptr<AdmmForm> face_form(const AdmmProblem& problem) {
  return std::make_unique<FaceForm>(problem);
}

}  // namespace isofront
