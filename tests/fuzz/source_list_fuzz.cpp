// Any bytes give either a refusal or a list, which reads back the same when written plainly.
#include <cstdlib>
#include <string>

#include "io/bytes/byte_source.h"
#include "io/fields/source_list.h"
#include "isofront/error.h"

namespace isofront::io {
namespace {

std::vector<uint64_t> read_or_nothing(std::string_view bytes) {
  try {
    Budget budget(ByteSource::kAmpleMemory);
    ByteSource source(bytes, "the list", budget);
    std::vector<uint64_t> list = read_source_list(source);
    if (list.empty()) std::abort();
    return list;
  } catch (const Error&) {
    return {};
  }
}

void try_list(std::string_view bytes) {
  const std::vector<uint64_t> list = read_or_nothing(bytes);
  if (list.empty()) return;
  std::string plain;
  for (const uint64_t index : list) plain += std::to_string(index) + "\n";
  if (read_or_nothing(plain) != list || parse_source_list(plain, "the option") != list)
    std::abort();
}

}  // namespace
}  // namespace isofront::io

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  isofront::io::try_list({reinterpret_cast<const char*>(data), size});
  return 0;
}
