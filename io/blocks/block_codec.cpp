#include "io/blocks/block_codec.h"

#include <zstd.h>

#include <algorithm>
#include <cstring>
#include <memory>
#include <new>

#include "io/blocks/block.h"

namespace isofront::io {
namespace {

/// Higher levels gain a few percent on filtered blocks, at several times the cost.
constexpr int kLevel = 1;

enum class Direction { kToPlanes, kFromPlanes };

/// Byte b of element i moves to b * count + i, where its neighbours are alike.
template <class T>
void filter_array(Direction direction, const ArrayEntry& entry, const std::byte* in,
                  std::byte* out) {
  const size_t count = entry.count;
  if (direction == Direction::kToPlanes) {
    const T* values = reinterpret_cast<const T*>(in);
    const T keep = entry.delta != 0 ? static_cast<T>(~T{0}) : T{0};
    for (size_t b = 0; b < sizeof(T) && count > 0; ++b) {
      std::byte* plane = out + b * count;
      plane[0] = static_cast<std::byte>(values[0] >> (8 * b));
      for (size_t i = 1; i < count; ++i) {
        const auto value = static_cast<T>(values[i] - (values[i - 1] & keep));
        plane[i] = static_cast<std::byte>(value >> (8 * b));
      }
    }
    return;
  }
  T* __restrict values = reinterpret_cast<T*>(out);
  for (size_t i = 0; i < count; ++i) {
    T value = 0;
    for (size_t b = 0; b < sizeof(T); ++b) value |= static_cast<T>(in[b * count + i]) << (8 * b);
    values[i] = value;
  }
  if (entry.delta == 0) return;
  T sum = 0;
  for (size_t i = 0; i < count; ++i) values[i] = sum += values[i];
}

/// Filters each array of numbers; the table, other arrays and the padding stay as they are.
Buffer filter(Direction direction, std::span<const std::byte> block) {
  Buffer result(block.size());
  std::ranges::copy(block, result.bytes().begin());
  for (BlockReader reader(block); !reader.done();) {
    const auto [entry, offset] = reader.next_raw();
    const std::byte* in = block.data() + offset;
    std::byte* out = result.bytes().data() + offset;
    if (entry.width == 2) filter_array<uint16_t>(direction, entry, in, out);
    if (entry.width == 4) filter_array<uint32_t>(direction, entry, in, out);
    if (entry.width == 8) filter_array<uint64_t>(direction, entry, in, out);
  }
  return result;
}

}  // namespace

Buffer compress_block(std::span<const std::byte> block) {
  const Buffer planes = filter(Direction::kToPlanes, block);
  const Buffer room(ZSTD_compressBound(block.size()));
  const size_t size = ZSTD_compress(room.bytes().data(), room.bytes().size(), planes.bytes().data(),
                                    block.size(), kLevel);
  if (ZSTD_isError(size) != 0) throw std::bad_alloc();  // With room enough, nothing else can fail.
  Buffer packed(round_up(size, kPageBytes));
  const auto padding = std::ranges::copy(room.bytes().first(size), packed.bytes().begin()).out;
  std::fill(padding, packed.bytes().end(), std::byte{0});
  return packed;
}

Buffer decompress_block(std::span<const std::byte> packed, size_t size) {
  const size_t frame = ZSTD_findFrameCompressedSize(packed.data(), packed.size());
  require(ZSTD_isError(frame) == 0 && ZSTD_getFrameContentSize(packed.data(), frame) == size,
          "a block holds no zstd frame of its size");
  const Buffer planes(size);
  require(ZSTD_decompress(planes.bytes().data(), size, packed.data(), frame) == size,
          "a block does not decompress");
  return filter(Direction::kFromPlanes, planes.bytes());
}

}  // namespace isofront::io
