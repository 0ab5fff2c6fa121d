#include "core/wavefront/backlog.h"

#include <algorithm>
#include <bit>

namespace isofront {
namespace {

/// Places in the file come in few sizes, so that they can be used again.
size_t room_for(size_t events) { return std::bit_ceil(events * sizeof(Event)); }

}  // namespace

Backlog::Backlog(Scheduler& scheduler, size_t memory)
    : Backlog(scheduler.graph(), scheduler.work().scratch(), memory,
              scheduler.take(memory + table_bytes(scheduler.graph()), "the wavefront's windows")) {}

Backlog::Backlog(const PieceGraph& graph, const io::Scratch& scratch, size_t memory,
                 io::Grant grant)
    : graph_(graph),
      scratch_(scratch),
      memory_(memory),
      grant_(std::move(grant)),
      queues_(graph_.interface_count() + graph_.size()) {}

size_t Backlog::table_bytes(const PieceGraph& graph) {
  return (graph.interface_count() + graph.size()) * (sizeof(Queue) + sizeof(Parcel));
}

Backlog::Queue& Backlog::queue(PieceId sender, PieceId receiver) {
  return queues_[sender == receiver ? graph_.interface_count() + sender
                                    : graph_.interface_index(sender, receiver)];
}

uint64_t Backlog::spill(std::span<const Event> events) {
  std::unique_lock lock(mutex_);
  if (!file_.is_open()) file_ = io::File::scratch(scratch_.directory);
  const size_t room = room_for(events.size());
  std::vector<uint64_t>& vacant = vacant_[room];
  if (vacant.empty()) vacant.push_back(std::exchange(end_, end_ + room));
  const uint64_t offset = vacant.back();
  vacant.pop_back();
  lock.unlock();
  file_.write_at(offset, std::as_bytes(events));
  return offset;
}

std::vector<Event> Backlog::unpack(Parcel& parcel) {
  const uint32_t count = std::exchange(parcel.count, 0);
  if (!parcel.events.empty()) {
    resident_ -= count * sizeof(Event);
    return std::move(parcel.events);
  }
  std::vector<Event> events(count);
  file_.read_at(parcel.offset, std::as_writable_bytes(std::span(events)));
  const std::lock_guard lock(mutex_);
  vacant_[room_for(count)].push_back(parcel.offset);
  return events;
}

void Backlog::post(PieceId patch, uint32_t neighbour, std::span<const Event> events, Wakes& wakes) {
  const PieceId receiver =
      neighbour == kSelf ? patch : graph_.interfaces(patch)[neighbour].neighbour;
  while (!events.empty()) {
    const auto part = events.first(std::min(events.size(), kParcelEvents));
    events = events.subspan(part.size());
    Parcel parcel{.count = static_cast<uint32_t>(part.size()),
                  .key = std::ranges::min_element(part, {}, &Event::key)->key};
    if ((resident_ += part.size_bytes()) <= memory_) {
      parcel.events.assign(part.begin(), part.end());
    } else {
      resident_ -= part.size_bytes();
      parcel.offset = spill(part);
    }
    wakes.add(receiver, parcel.key);
    queue(patch, receiver).push_back(std::move(parcel));
  }
}

double Backlog::take(PieceId patch, double own_limit,
                     const std::function<bool(uint32_t, std::span<const Event>)>& receive) {
  const auto for_each_queue = [&](auto visit) {
    visit(kSelf, queue(patch, patch));
    for (uint32_t i = 0; const Interface& interface : graph_.interfaces(patch)) {
      visit(i++, queue(interface.neighbour, patch));
    }
  };
  std::vector<std::pair<Parcel*, uint32_t>> waiting;
  for_each_queue([&](uint32_t neighbour, Queue& parcels) {
    for (Parcel& parcel : parcels) waiting.emplace_back(&parcel, neighbour);
  });
  std::ranges::stable_sort(waiting, {}, [](const auto& entry) { return entry.first->key; });

  double left = kIdle;
  bool more = true;
  for (const auto& [parcel, neighbour] : waiting) {
    const bool early =
        neighbour == kSelf && parcel->key > own_limit && parcel != waiting.front().first;
    if (more && !early) {
      more = receive(neighbour, unpack(*parcel));
    } else {
      left = std::min<double>(left, parcel->key);
    }
  }
  for_each_queue([](uint32_t /*neighbour*/, Queue& parcels) {
    std::erase_if(parcels, [](const Parcel& parcel) { return parcel.count == 0; });
    if (parcels.empty()) parcels = Queue();
  });
  return left;
}

}  // namespace isofront
