#include "bench/json.h"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "tools/cli/json.h"

namespace isofront::bench {
namespace {

using cli::Json;

/// Enough for a plot as wide as a screen.
constexpr size_t kReportedSamples = 1000;

template <class Item, class Convert>
Json array_of(const std::vector<Item>& items, Convert convert) {
  Json array = Json::array();
  for (const Item& item : items) array.push_back(convert(item));
  return array;
}

void add_usage(Json& json, const Usage& usage, const std::optional<cli::Comparison>& error) {
  const auto samples = thin(usage.samples, kReportedSamples);
  const auto column = [&](auto member) { return array_of(samples, std::mem_fn(member)); };
  json.update({{"failure", usage.failure.empty() ? Json() : Json(usage.failure)},
               {"seconds", usage.seconds},
               {"cpu_seconds", usage.cpu_seconds},
               {"peak_resident_bytes", usage.peak_bytes},
               {"device_read_bytes", usage.device_read_bytes},
               {"error", error ? cli::as_json(*error) : Json()},
               {"samples",
                {{"seconds", column(&MemorySample::seconds)},
                 {"anonymous_bytes", column(&MemorySample::anonymous)},
                 {"mapped_bytes", column(&MemorySample::mapped)}}}});
}

Json run_json(const Run& run) {
  const auto vertices = static_cast<double>(run.vertices);
  const auto stage_json = [&](const StageReport& stage) {
    const MemorySample peak = peak_of(run, stage);
    Json json = cli::as_json(stage);
    json.update({{"vertices_per_second", vertices / stage.seconds},
                 {"heat_updates_per_vertex", static_cast<double>(stage.heat_updates) / vertices},
                 {"peak_anonymous_bytes", peak.anonymous},
                 {"peak_mapped_bytes", peak.mapped}});
    return json;
  };
  Json json{{"command", run.command},
            {"memory", run.budget},
            {"threads", run.threads},
            {"cache_bytes", run.cache_bytes},
            {"stream_bytes", run.stream_bytes},
            {"peak_disk_bytes", run.usage.peak_disk_bytes},
            {"stages", array_of(run.stages, stage_json)}};
  add_usage(json, run.usage, run.error);
  return json;
}

Json peer_json(const PeerRun& peer) {
  Json json{{"name", peer.name}};
  if (peer.usage.failure.empty()) {
    json.update({{"setup_seconds", peer.setup_seconds}, {"solve_seconds", peer.solve_seconds}});
  }
  add_usage(json, peer.usage, peer.error);
  return json;
}

Json case_json(const Case& measured) {
  return {{"split", measured.split},
          {"vertices", measured.vertices},
          {"runs", array_of(measured.runs, run_json)},
          {"peers", array_of(measured.peers, peer_json)}};
}

}  // namespace

void read_report(Run& run) {
  const Json report = Json::parse(run.usage.output);
  run.vertices = report.at("vertices");
  run.cache_bytes = report.at("bytes");
  run.stream_bytes = report.at("stream_bytes");
  run.usage.peak_bytes = std::max<uint64_t>(run.usage.peak_bytes, report.at("peak_resident_bytes"));
  for (const Json& stage : report.at("stages")) {
    run.stages.push_back({.name = stage.at("name"),
                          .start = stage.at("start"),
                          .seconds = stage.at("seconds"),
                          .bytes_read = stage.at("bytes_read"),
                          .bytes_written = stage.at("bytes_written"),
                          .minor_faults = stage.at("minor_faults"),
                          .major_faults = stage.at("major_faults"),
                          .heat_updates = stage.at("heat_updates")});
    run.clock_lag = run.usage.seconds - run.stages.back().start - run.stages.back().seconds;
  }
}

std::string json_report(const Results& results) {
  return cli::json_text(
      {{"input", results.input},
       {"reference", results.reference.empty() ? Json() : Json(results.reference)},
       {"cold", results.cold},
       {"processor", results.processor},
       {"cases", array_of(results.cases, case_json)}});
}

std::string valid_utf8(const std::string& text) { return Json::parse(cli::json_text(text)); }

}  // namespace isofront::bench
