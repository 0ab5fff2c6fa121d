// Any bytes give either a refusal or exactly a value per vertex.
#include <cstdlib>

#include "io/fields/vertex_values.h"
#include "isofront/error.h"

namespace isofront::io {
namespace {

void try_values(std::string_view bytes, uint64_t vertices) {
  Budget budget(ByteSource::kAmpleMemory);
  try {
    ByteSource source(bytes, "the values", budget);
    uint64_t count = 0;
    read_vertex_values(source, vertices, {budget, temporary_directory()},
                       [&](std::span<const double> run) { count += run.size(); });
    if (count != vertices) std::abort();
  } catch (const Error& refusal) {
    if (std::string_view(refusal.what()).size() > 64 * kKiB) std::abort();
  }
  if (budget.available() != budget.total()) std::abort();
}

}  // namespace
}  // namespace isofront::io

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  for (const uint64_t vertices : {4, 12}) {  // Those of the seeds.
    isofront::io::try_values({reinterpret_cast<const char*>(data), size}, vertices);
  }
  return 0;
}
