// gzip (RFC 1952), bzip2 and zstd (RFC 8878) input, each of one member or several.
#include <fmt/core.h>
#include <zstd.h>

#include <boost/iostreams/filter/bzip2.hpp>
#include <boost/iostreams/filter/gzip.hpp>
#include <boost/iostreams/filter/symmetric.hpp>
#include <memory>

#include "io/bytes/byte_stream.h"
#include "isofront/error.h"

namespace isofront::io {
namespace {

namespace bio = boost::iostreams;
using namespace std::string_view_literals;

constexpr std::streamsize kPackedBytes = 128 * kKiB;
/// What the libraries' manuals give for their decoders' state.
constexpr size_t kGzipBytes = 64 * kKiB;
constexpr size_t kBzip2Bytes = 3700 * kKiB;

/// A `ByteStream` as a Boost.Iostreams source.
struct PackedSource {
  using char_type = char;
  using category = bio::source_tag;

  std::streamsize read(char* bytes, std::streamsize size) const {
    const size_t count = stream({bytes, static_cast<size_t>(size)});
    return count == 0 ? -1 : static_cast<std::streamsize>(count);
  }

  ByteStream stream;
};

/// Boost's own zstd filter takes a frame that is cut short for a whole one, and does not tell the
/// size of its window, which the archive chooses and the budget must grant.
class ZstdFrames {
 public:
  using char_type = char;

  explicit ZstdFrames(Budget* budget) : budget_(budget) {
    ZSTD_DCtx_setParameter(context_.get(), ZSTD_d_windowLogMax,
                           ZSTD_dParam_getBounds(ZSTD_d_windowLogMax).upperBound);
  }

  /// Boost drops what is left of the input unless the output is full, so this goes on past a
  /// frame's end. Returns false at the end of the last.
  bool filter(const char*& from, const char* from_end, char*& to, const char* to_end, bool last) {
    ZSTD_inBuffer in{from, static_cast<size_t>(from_end - from), 0};
    ZSTD_outBuffer out{to, static_cast<size_t>(to_end - to), 0};
    while (out.pos < out.size && advance(in, out)) {
    }
    from += in.pos;
    to += out.pos;
    if (!last || out.pos == out.size) return true;
    if (within_frame_) throw std::ios_base::failure("the last frame is unfinished");
    return false;
  }

  void close() {}

 private:
  bool advance(ZSTD_inBuffer& in, ZSTD_outBuffer& out) {
    const size_t before = in.pos + out.pos;
    const size_t awaited = ZSTD_decompressStream(context_.get(), &out, &in);
    if (ZSTD_isError(awaited) != 0) throw std::ios_base::failure(ZSTD_getErrorName(awaited));
    // A new window is allocated by now but hardly touched, so it is not too late to ask.
    if (const size_t bytes = ZSTD_sizeof_DCtx(context_.get()); bytes > grant_.bytes()) {
      grant_ = {};
      grant_ = budget_->take(bytes, "the zstd archive's window");
    }
    if (in.pos + out.pos == before) return false;
    within_frame_ = awaited != 0;
    return true;
  }

  Budget* budget_;
  Grant grant_;
  std::unique_ptr<ZSTD_DCtx, size_t (*)(ZSTD_DCtx*)> context_{ZSTD_createDCtx(), ZSTD_freeDCtx};
  bool within_frame_ = false;
};

template <class Filter>
StreamFilter unpack_with(Filter filter, std::string_view format, const std::string& name,
                         Grant grant) {
  const auto held = std::make_shared<Grant>(std::move(grant));
  return [=](ByteStream packed) -> ByteStream {
    return [held, format, name, unpacker = filter, source = PackedSource{std::move(packed)},
            ended = false](std::span<char> bytes) mutable {
      size_t done = 0;
      try {
        while (done < bytes.size() && !ended) {
          const std::streamsize count = unpacker.read(
              source, &bytes[done], static_cast<std::streamsize>(bytes.size() - done));
          ended = count <= 0;
          if (!ended) done += static_cast<size_t>(count);
        }
      } catch (const std::ios_base::failure&) {
        throw Error(fmt::format(
            "{}: the {} archive is damaged or cut short; copy or download it again", name, format));
      }
      return done;
    };
  };
}

bool is_bzip2(std::string_view head) {
  // "BZh" alone could begin a binary STL file's free text; a block or the end mark must follow.
  return head.starts_with("BZh") && head.size() >= 10 &&
         (head.substr(4, 6) == "1AY&SY" || head.substr(4, 6) == "\x17\x72\x45\x38\x50\x90");
}

bool is_zstd(std::string_view head) {
  const bool skippable_frame =  // pzstd begins with one.
      head.size() >= 4 && (head[0] & 0xF0) == 0x50 && head.substr(1, 3) == "\x2A\x4D\x18";
  return skippable_frame || head.starts_with("\x28\xB5\x2F\xFD");
}

}  // namespace

StreamFilter decompressor_for(std::string_view head, const std::string& name, Budget& budget) {
  const auto grant = [&](size_t state) { return budget.take(state + kPackedBytes, "unpacking"); };
  if (head.starts_with("\x1F\x8B\x08"sv)) {
    return unpack_with(bio::gzip_decompressor(bio::zlib::default_window_bits, kPackedBytes), "gzip",
                       name, grant(kGzipBytes));
  }
  if (is_bzip2(head)) {
    return unpack_with(bio::bzip2_decompressor(false, kPackedBytes), "bzip2", name,
                       grant(kBzip2Bytes));
  }
  if (is_zstd(head)) {
    return unpack_with(bio::symmetric_filter<ZstdFrames>(kPackedBytes, &budget), "zstd", name,
                       grant(0));
  }
  return {};
}

}  // namespace isofront::io
