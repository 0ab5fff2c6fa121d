#include "core/wavefront/wavefront.h"

#include <tbb/concurrent_queue.h>

#include "core/runtime/mailboxes.h"
#include "core/sources/seeds.h"
#include "core/wavefront/paged_half_edges.h"
#include "core/wavefront/start.h"

namespace isofront {
namespace {

/// With longer strides more windows cross an interface too late to merge, and with shorter ones
/// more time goes into starting and ending visits.
constexpr float kWavefrontStrideEdges = 10;
/// A patch is due as soon as it is woken for the first time. That visit only learns its stride.
constexpr float kUnknownStride = std::numeric_limits<float>::infinity();
/// The share of the working set for events between visits.
constexpr double kBacklogShare = 0.08;
/// A visit needs room for several parcels, and an ordinary one uses much less than the second.
constexpr size_t kLeastVisitEvents = 4 * Backlog::kParcelEvents;
constexpr size_t kAmpleVisitEvents = 32 * Backlog::kParcelEvents;

/// It grows slowly beyond the ample number, so that the budget has room for many threads.
size_t visit_events(const Workspace& work) {
  const size_t all = work.working_set(1) / sizeof(Event);
  return std::clamp(all / 64, kLeastVisitEvents, std::max(kAmpleVisitEvents, all / 1024));
}

size_t visit_bytes(const PatchFile& patches, size_t events) {
  size_t most = 0;
  for (PieceId p = 0; p < patches.count(); ++p) {
    // The working memory outlives a visit, so it is resident while the next patch is derived.
    const size_t pinned = HalfEdges::most_bytes(patches, p) + patches.file().footprint(p);
    const size_t passing =
        std::max(HalfEdges::build_bytes(patches[p]), 2 * patches[p].vertices() * sizeof(Arrival));
    most = std::max(most, pinned + passing + Propagation::most_bytes(patches[p], events));
  }
  return most;
}

class Wavefront final : public FrontStage {
 public:
  Wavefront(const PatchFile& patches, const WavefrontLimits& limits, Scheduler& scheduler,
            const Arrivals& arrivals, Backlog& backlog)
      : strides_(patches.count(), kUnknownStride),
        limits_(limits),
        most_events_(visit_events(scheduler.work())),
        arrivals_(arrivals),
        backlog_(backlog),
        mail_(scheduler, kVertices, Arrival{}),
        mesh_(patches, scheduler.pager()) {}

  Wakes visit(PieceId p, double horizon) override {
    std::unique_ptr<Propagation> propagation;
    if (!idle_.try_pop(propagation)) {
      propagation = std::make_unique<Propagation>(limits_, most_events_);
    }
    Wakes wakes = visit_with(*propagation, p, horizon);
    idle_.push(std::move(propagation));
    if (std::ranges::count(wakes.all(), p, &Wakes::Wake::piece) == 0) mesh_.pages.retire(p);
    return wakes;
  }

  [[nodiscard]] double stride(PieceId p) const override { return strides_[p]; }
  [[nodiscard]] size_t footprint(PieceId p) const override {
    return mesh_.pages.footprint(p) + arrivals_.pages().footprint(p);
  }
  void prefetch(PieceId p) override { mesh_.meshes.prefetch(p); }
  void load(PieceId p) override { (void)mesh_.pages.read(p); }

 private:
  Wakes visit_with(Propagation& propagation, PieceId p, double horizon) {
    const auto patch = mesh_.pages.read(p);
    if (strides_[p] == kUnknownStride) {
      strides_[p] = kWavefrontStrideEdges * patch.mean_length;
      horizon = 0;
    }
    const auto arrivals = arrivals_.write(p);
    // The halo's distances only sharpen the filter, so they wake nobody.
    mail_.receive(p, arrivals.subspan(patch.vertices.size()));
    Wakes wakes = propagation.visit(p, patch, arrivals, backlog_, horizon, stride(p));
    mail_.send(p, patch.exports, arrivals);
    return wakes;
  }

  std::vector<float> strides_;
  WavefrontLimits limits_;
  size_t most_events_;
  const Arrivals& arrivals_;
  Backlog& backlog_;
  Mailboxes<Arrival> mail_;
  PagedHalfEdges mesh_;
  tbb::concurrent_queue<std::unique_ptr<Propagation>> idle_;
};

void hand_over(std::span<const FileId> ids, std::span<const Arrival> arrivals,
               const WavefrontSink& sink) {
  std::vector<FileId> reached;
  std::vector<double> distances;
  std::vector<int32_t> labels;
  reached.reserve(ids.size());
  distances.reserve(ids.size());
  labels.reserve(ids.size());
  for (size_t v = 0; v < ids.size(); ++v) {
    if (std::isinf(arrivals[v].distance)) continue;
    reached.push_back(ids[v]);
    distances.push_back(arrivals[v].distance);
    labels.push_back(arrivals[v].label);
  }
  sink(reached, distances, labels);
}

}  // namespace

size_t least_wavefront_budget(const MeshStore& store, const Sources& sources) {
  const PatchFile& patches = store.patches();
  size_t resident = 0;
  for (PieceId p = 0; p < patches.count(); ++p) {
    resident = std::max(
        resident, HalfEdges::most_bytes(patches, p) + patches[p].vertices() * sizeof(Arrival));
  }
  const size_t scheduler =
      Scheduler::least_budget(patches.count(), visit_bytes(patches, kLeastVisitEvents), resident);
  return static_cast<size_t>(static_cast<double>(scheduler) / (1 - kBacklogShare)) +
         Backlog::table_bytes(patches.graph()) + Seeds::least_budget(sources);
}

void solve_wavefront(const MeshStore& store, const Sources& sources, const WavefrontLimits& limits,
                     Workspace& work, const WavefrontSink& sink) {
  const PatchFile& patches = store.patches();
  work.begin_stage("sources");
  std::vector<LocatedPoint> points = locate_source_points(store, sources, work);
  work.expect(patches.count());
  Scheduler scheduler(patches.graph(), visit_bytes(patches, visit_events(work)), work);
  const Arrivals arrivals(patches, scheduler);
  {
    Backlog backlog(scheduler, work.working_set(kBacklogShare));
    const Wakes first =
        start_wavefront(store, sources, std::exchange(points, {}), scheduler, arrivals, backlog);
    work.begin_stage("wavefront", patches.count());
    Wavefront wavefront(patches, limits, scheduler, arrivals, backlog);
    scheduler.advance(wavefront, first);
  }

  work.begin_stage("collect", store.first_steiner_patch());
  io::PagedField<Arrival>& pages = arrivals.pages();
  auto ids = store.file_ids(scheduler.pager());
  scheduler.in_order(store.first_steiner_patch(), [&](size_t p) {
    constexpr size_t kAhead = 32;
    if (p + kAhead < store.first_steiner_patch() && pages.exists(p + kAhead)) {
      pages.prefetch(p + kAhead);
      ids.prefetch(p + kAhead);
    }
    if (pages.exists(p)) {
      hand_over(ids.read(p).ids, pages.read(p), sink);
      pages.release(p);
      ids.drop(p);
    }
    return [] {};
  });
}

}  // namespace isofront
