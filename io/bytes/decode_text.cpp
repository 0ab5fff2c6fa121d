// UTF-16 and UTF-32 text, with or without a byte-order mark, as UTF-8.
#include <algorithm>
#include <array>
#include <cstdint>
#include <utility>

#include "io/bytes/byte_stream.h"

namespace isofront::io {
namespace {

constexpr char32_t kByteOrderMark = 0xFEFF;
constexpr char32_t kReplacement = 0xFFFD;

struct Encoding {
  size_t width;
  bool big_endian;

  [[nodiscard]] char32_t unit_at(std::string_view bytes, size_t at) const {
    char32_t unit = 0;
    for (size_t i = 0; i < width; ++i) {
      unit = unit << 8 | static_cast<uint8_t>(bytes[at + (big_endian ? i : width - 1 - i)]);
    }
    return unit;
  }

  /// Meshes and lists are nearly all ASCII, which no other encoding makes look like this one's.
  [[nodiscard]] bool fits(std::string_view head) const {
    const size_t units = head.size() / width;
    if (units == 0) return false;
    if (unit_at(head, 0) == kByteOrderMark) return true;
    size_t ascii = 0;
    for (size_t i = 0; i < units; ++i) {
      const char32_t unit = unit_at(head, i * width);
      if (unit == 0) return false;
      ascii += static_cast<size_t>(unit < 0x7F);
    }
    return 4 * ascii >= 3 * units;
  }
};

/// Only names and comments leave ASCII, so what is past the basic plane may be replaced.
void append_utf8(char32_t code, std::string& text) {
  const auto put = [&](char32_t byte) { text.push_back(static_cast<char>(byte)); };
  if (code < 0x80) return put(code);
  if (code > 0xFFFF || (code >= 0xD800 && code < 0xE000)) code = kReplacement;
  if (code < 0x800) {
    put(0xC0 | code >> 6);
  } else {
    put(0xE0 | code >> 12);
    put(0x80 | (code >> 6 & 0x3F));
  }
  put(0x80 | (code & 0x3F));
}

class Decoder {
 public:
  Decoder(Encoding encoding, ByteStream encoded)
      : encoding_(encoding), encoded_(std::move(encoded)) {}

  size_t operator()(std::span<char> out) {
    size_t done = 0;
    while (done < out.size() && (used_ < text_.size() || refill())) {
      const size_t count = text_.copy(&out[done], out.size() - done, used_);
      used_ += count;
      done += count;
    }
    return done;
  }

 private:
  bool refill() {
    std::array<char, 32 * kKiB> buffer;
    const std::string_view bytes(buffer.data(), encoded_(buffer));
    text_.clear();
    used_ = 0;
    for (size_t at = 0; at < bytes.size(); at += encoding_.width) {
      const bool whole = at + encoding_.width <= bytes.size();
      append_utf8(whole ? encoding_.unit_at(bytes, at) : kReplacement, text_);
    }
    return !text_.empty();
  }

  Encoding encoding_;
  ByteStream encoded_;
  std::string text_;
  size_t used_ = 0;
};

}  // namespace

StreamFilter decoder_for(std::string_view head) {
  // UTF-32 first: its little-endian mark begins with that of UTF-16.
  for (const Encoding encoding : {Encoding{4, false}, {4, true}, {2, false}, {2, true}}) {
    if (!encoding.fits(head)) continue;
    return [encoding](ByteStream encoded) { return Decoder(encoding, std::move(encoded)); };
  }
  return {};
}

}  // namespace isofront::io
