// Times each kernel on every instruction set that this processor has, beside its scalar formula.
#include <benchmark/benchmark.h>
#include <hwy/targets.h>

#include <functional>
#include <string>

#include "bench/kernels/sample_block.h"
#include "bench/kernels/scalar_kernels.h"
#include "core/kernels/edge_kernels.h"

namespace isofront::bench {
namespace {

/// `target` 0 is for plain code.
void add(const std::string& name, int64_t target, size_t items, const std::function<void()>& work) {
  const std::string label = name + "/" + (target == 0 ? "formula" : hwy::TargetName(target));
  benchmark::RegisterBenchmark(label.c_str(), [=](benchmark::State& state) {
    hwy::SetSupportedTargetsForTest(target);
    while (state.KeepRunningBatch(static_cast<int64_t>(items))) {
      work();
      benchmark::ClobberMemory();
    }
  });
}

/// The times are per vertex update or per face.
void run_benchmarks() {
  const SampleBlock block({});
  const SampleBlock needles({.stretch = 10});
  const LocalMesh& mesh = block.mesh;
  const size_t vertices = block.stencil.own_slots();
  SampleHeat heat(block);
  SampleHeat needle_heat(needles);
  std::vector<float> x(mesh.edges());
  std::vector<float> first(std::max(mesh.faces(), vertices));
  std::vector<float> second(mesh.faces());
  edge_differences(mesh, block.phi, x);
  const auto sweep = [](const SampleBlock& sample, SampleHeat& state) {
    state.phi = state.announced = sample.phi;
    std::fill_n(state.due.begin(), sample.own_tiles, 0);
    sweep_heat(sample.stencil, sample.fans, SampleHeat::kParameters, state.state(), 0);
  };

  add("heat", 0, vertices, [&] {
    for (uint32_t v = 0; v < vertices; ++v) {
      first[v] = static_cast<float>(scalar::heat_update(block.stencil, block.phi, 1, 1.2, v));
    }
  });
  add("gradient", 0, mesh.faces(), [&] {
    for (size_t f = 0; f < mesh.faces(); ++f) {
      first[f] = static_cast<float>(scalar::inverse_gradient_norm(mesh, block.phi, f));
    }
  });
  add("admm", 0, mesh.faces(), [&] {
    for (size_t f = 0; f < mesh.faces(); ++f) {
      first[f] = static_cast<float>(scalar::admm_correction(mesh, x, mesh.length, 0, f));
    }
  });
  for (const int64_t target : hwy::SupportedAndGeneratedTargets()) {
    add("heat", target, vertices, [&] { sweep(block, heat); });
    add("heat, half stretched", target, vertices, [&] { sweep(needles, needle_heat); });
    add("gradient", target, mesh.faces(), [&] { inverse_gradient_norms(mesh, x, first, second); });
    add("admm", target, mesh.faces(),
        [&] { admm_face_step(mesh, x, mesh.length, true, {}, second); });
  }
  benchmark::RunSpecifiedBenchmarks();
}

}  // namespace
}  // namespace isofront::bench

int main(int argc, char** argv) {
  benchmark::Initialize(&argc, argv);
  if (benchmark::ReportUnrecognizedArguments(argc, argv)) return 2;
  isofront::bench::run_benchmarks();
}
