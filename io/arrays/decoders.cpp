#include "io/arrays/decoders.h"

#define ZLIB_CONST
#include <fmt/format.h>
#include <zlib.h>

#include <algorithm>
#include <array>

#include "io/text/scanner.h"
#include "io/text/words.h"

namespace isofront::io {
namespace {

constexpr std::string_view kBase64Digits =
    "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

class ArrayStorer final : public ArrayDecoder {
 public:
  ArrayStorer(ArrayStore& store, StoredArray& array, std::optional<uint64_t> count)
      : store_(store), array_(array), count_(count) {
    array.first_byte = store.size();
  }

  void feed(std::string_view bytes) override {
    if (count_ && divide_up(stored() + bytes.size(), array_.type.bytes) > *count_) {
      throw FormatError::damaged(
          fmt::format("the array has more than the {} values that are claimed for it", *count_));
    }
    store_.append(bytes);
  }

  void finish() override {
    array_.count = stored() / array_.type.bytes;
    if (count_ && array_.count != *count_) {
      throw FormatError::damaged(
          fmt::format("the array ends after {} of the {} values that are claimed for it",
                      array_.count, *count_));
    }
    if (stored() % array_.type.bytes != 0)
      throw FormatError::damaged("the array ends inside a value");
  }

 private:
  [[nodiscard]] uint64_t stored() const { return store_.size() - array_.first_byte; }

  ArrayStore& store_;
  StoredArray& array_;
  std::optional<uint64_t> count_;
};

class NumberDecoder final : public ArrayDecoder {
 public:
  NumberDecoder(DecoderChain next, uint64_t* lines) : next_(std::move(next)), lines_(lines) {}

  void feed(std::string_view text) override {
    while (!text.empty()) {
      const auto length = static_cast<size_t>(std::ranges::find_if(text, is_space) - text.begin());
      if (word_.size() + length > kMostWordBytes) {
        throw FormatError::damaged(fmt::format("a number has more than {} bytes", kMostWordBytes));
      }
      word_ += text.substr(0, length);
      if (length == text.size()) return;
      end_word();
      line_is_new_ = line_is_new_ || is_line_end(text[length]);
      text.remove_prefix(length + 1);
    }
  }

  void finish() override {
    end_word();
    next_->finish();
  }

 private:
  void end_word() {
    if (word_.empty()) return;
    const std::optional<double> value = parse_number(word_);
    if (!value) throw FormatError(explain_bad_number(word_));
    next_->feed({reinterpret_cast<const char*>(&*value), sizeof(double)});
    if (std::exchange(line_is_new_, false) && lines_ != nullptr) ++*lines_;
    word_.clear();
  }

  DecoderChain next_;
  uint64_t* lines_;
  std::string word_;
  bool line_is_new_ = true;
};

class Base64Decoder final : public ArrayDecoder {
 public:
  explicit Base64Decoder(DecoderChain next) : next_(std::move(next)) {}

  void feed(std::string_view text) override {
    std::array<char, 16 * kKiB> bytes;
    for (size_t at = 0; at < text.size() && !complete(); at += bytes.size()) {
      size_t count = 0;
      for (const char c : text.substr(at, bytes.size())) {
        if (const int digit = kValues[static_cast<uint8_t>(c)]; digit >= 0) {
          bits_ = bits_ << 6 | digit;
          bit_count_ += 6;
          if (bit_count_ < 8) continue;
          bit_count_ -= 8;
          bytes[count++] = static_cast<char>(bits_ >> bit_count_);
        } else if (c == '=') {
          bit_count_ = 0;
        } else if (!is_space(c)) {
          throw FormatError::damaged(fmt::format("{} is not a base64 digit", quote({&c, 1})));
        }
      }
      next_->feed({bytes.data(), count});
    }
  }

  void finish() override { next_->finish(); }
  [[nodiscard]] bool complete() const override { return next_->complete(); }

 private:
  static constexpr std::array<int16_t, 256> kValues = [] {
    std::array<int16_t, 256> values{};
    values.fill(-1);
    for (int16_t i = 0; i < 64; ++i) values[static_cast<uint8_t>(kBase64Digits[i])] = i;
    return values;
  }();

  DecoderChain next_;
  uint32_t bits_ = 0;
  unsigned bit_count_ = 0;
};

class ZlibDecoder final : public ArrayDecoder {
 public:
  ZlibDecoder(DecoderChain next, Budget& budget)
      : next_(std::move(next)), grant_(budget.take(kStateBytes, "unpacking")) {
    constexpr int kZlibOrGzip = 32;
    if (inflateInit2(&stream_, MAX_WBITS + kZlibOrGzip) != Z_OK) throw std::bad_alloc();
  }
  ZlibDecoder(const ZlibDecoder&) = delete;
  ZlibDecoder& operator=(const ZlibDecoder&) = delete;
  ~ZlibDecoder() override { inflateEnd(&stream_); }

  void feed(std::string_view packed) override {
    std::array<char, 32 * kKiB> bytes;
    stream_.next_in = reinterpret_cast<const Bytef*>(packed.data());
    stream_.avail_in = static_cast<uInt>(packed.size());
    for (bool full = false; stream_.avail_in > 0 || (full && within_stream_);) {
      stream_.next_out = reinterpret_cast<Bytef*>(bytes.data());
      stream_.avail_out = bytes.size();
      const int status = inflate(&stream_, Z_NO_FLUSH);
      if (status != Z_OK && status != Z_STREAM_END && status != Z_BUF_ERROR) {
        throw FormatError::damaged(
            fmt::format("the array cannot be unpacked ({})",
                        stream_.msg != nullptr ? stream_.msg : zError(status)));
      }
      next_->feed({bytes.data(), bytes.size() - stream_.avail_out});
      full = stream_.avail_out == 0;
      within_stream_ = status != Z_STREAM_END;
      if (!within_stream_) inflateReset(&stream_);
    }
  }

  void finish() override {
    if (within_stream_) throw FormatError::damaged("the array's compressed data is cut short");
    next_->finish();
  }

 private:
  /// What zlib's manual gives, rounded up.
  static constexpr size_t kStateBytes = 64 * kKiB;

  DecoderChain next_;
  Grant grant_;
  z_stream stream_{};
  bool within_stream_ = false;
};

}  // namespace

FormatError FormatError::damaged(std::string_view cause) {
  FormatError fault(fmt::format("{}; the file is damaged, so copy or export it again", cause));
  return fault;
}

DecoderChain store_array(ArrayStore& store, StoredArray& array, std::optional<uint64_t> count) {
  return std::make_unique<ArrayStorer>(store, array, count);
}

DecoderChain decode_numbers(DecoderChain next, uint64_t* lines) {
  return std::make_unique<NumberDecoder>(std::move(next), lines);
}

DecoderChain decode_base64(DecoderChain next) {
  return std::make_unique<Base64Decoder>(std::move(next));
}

DecoderChain decode_zlib(DecoderChain next, Budget& budget) {
  return std::make_unique<ZlibDecoder>(std::move(next), budget);
}

void encode_base64(std::string_view bytes, std::string& text) {
  for (size_t at = 0; at < bytes.size(); at += 3) {
    const size_t count = std::min<size_t>(3, bytes.size() - at);
    uint32_t bits = 0;
    for (size_t i = 0; i < count; ++i) bits |= static_cast<uint8_t>(bytes[at + i]) << (16 - 8 * i);
    for (size_t i = 0; i < 4; ++i)
      text += i <= count ? kBase64Digits[bits >> (18 - 6 * i) & 63] : '=';
  }
}

}  // namespace isofront::io
