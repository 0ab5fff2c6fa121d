// Steps that take an array's bytes in pieces of any size, and are chained to decode it.
#pragma once

#include <memory>
#include <stdexcept>
#include <string>
#include <string_view>

#include "io/arrays/stored_array.h"

namespace isofront::io {

/// A fault in a file, thrown by code that does not know the place. The reader adds that.
class FormatError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
  /// With the advice that suits any damage.
  static FormatError damaged(std::string_view cause);
};

/// Both steps throw `FormatError`.
class ArrayDecoder {
 public:
  virtual ~ArrayDecoder() = default;
  virtual void feed(std::string_view bytes) = 0;
  /// Follows the last piece.
  virtual void finish() = 0;
  /// True once data that states its own length has ended. More input is then ignored.
  [[nodiscard]] virtual bool complete() const { return false; }
};
using DecoderChain = std::unique_ptr<ArrayDecoder>;

/// The end of a chain. It appends to `store`, and sets the `array`'s first byte and count. If a
/// `count` is given, any other is refused, and a larger one as soon as it is passed.
DecoderChain store_array(ArrayStore& store, StoredArray& array, std::optional<uint64_t> count);

/// Numbers in text, which become doubles. If `lines` is given, it counts those that have any.
DecoderChain decode_numbers(DecoderChain next, uint64_t* lines = nullptr);
/// RFC 4648, with spaces anywhere. Separately padded parts may follow each other.
DecoderChain decode_base64(DecoderChain next);
/// One or more zlib or gzip streams.
DecoderChain decode_zlib(DecoderChain next, Budget& budget);

/// Appends `bytes` to `text` in base64, padded unless their count is a multiple of 3.
void encode_base64(std::string_view bytes, std::string& text);

}  // namespace isofront::io
