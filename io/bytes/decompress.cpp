// gzip (RFC 1952), bzip2 and zstd (RFC 8878) input, each of one member or several.
#include <fmt/format.h>
#include <zlib.h>
#include <zstd.h>

#include <algorithm>
#include <array>
#include <boost/iostreams/filter/bzip2.hpp>
#include <boost/iostreams/filter/symmetric.hpp>
#include <memory>

#include "io/bytes/byte_stream.h"
#include "io/bytes/scalar.h"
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

/// A decoder's input and output, as far as they are not yet used.
struct Flow {
  std::string_view in;
  std::span<char> out;

  void advance(size_t read, size_t written) {
    in.remove_prefix(read);
    out = out.subspan(written);
  }
};

/// The archive is made of whole members, but its last is missing.
struct MissingEndMarker : std::ios_base::failure {
  MissingEndMarker() : failure("no end marker") {}
};

/// Boost's own gzip filter refuses an empty extra field and padding, and hides the extra field.
class GzipDecoder {
 public:
  explicit GzipDecoder(Budget* /*budget*/) {
    constexpr int kGzipWrapper = 16;
    if (inflateInit2(&stream_, MAX_WBITS + kGzipWrapper) != Z_OK) throw std::bad_alloc();
    begin_member();
  }
  GzipDecoder(const GzipDecoder&) = delete;
  GzipDecoder& operator=(const GzipDecoder&) = delete;
  ~GzipDecoder() { inflateEnd(&stream_); }

  /// Returns whether a member has ended.
  bool decode(Flow& flow) {
    stream_.next_in = reinterpret_cast<Bytef*>(const_cast<char*>(flow.in.data()));
    stream_.avail_in = static_cast<uInt>(flow.in.size());
    stream_.next_out = reinterpret_cast<Bytef*>(flow.out.data());
    const auto room = static_cast<uInt>(std::min(flow.out.size(), kGiB));
    stream_.avail_out = room;
    const int status = inflate(&stream_, Z_NO_FLUSH);
    flow.advance(flow.in.size() - stream_.avail_in, room - stream_.avail_out);
    if (status == Z_OK || status == Z_BUF_ERROR) return false;
    if (status != Z_STREAM_END) throw std::ios_base::failure(zError(status));
    awaits_end_marker_ = is_bgzip_block() && stream_.total_out > 0;
    inflateReset(&stream_);
    begin_member();
    return true;
  }

  void finish() const {
    if (awaits_end_marker_) throw MissingEndMarker();
  }

 private:
  void begin_member() {
    header_ = {};
    header_.extra = reinterpret_cast<Bytef*>(extra_.data());
    header_.extra_max = static_cast<uInt>(extra_.size());
    inflateGetHeader(&stream_, &header_);
  }

  /// Each block of bgzip has the extra subfield "BC", and an empty block ends the file (the SAM
  /// format specification, "The BGZF compression format").
  [[nodiscard]] bool is_bgzip_block() const {
    std::string_view fields(extra_.data(), std::min<size_t>(header_.extra_len, extra_.size()));
    while (fields.size() >= 4 && !fields.starts_with("BC\2\0"sv)) {
      fields.remove_prefix(std::min<size_t>(fields.size(), 4 + load<uint16_t>(&fields[2])));
    }
    return fields.size() >= 4;
  }

  z_stream stream_{};
  gz_header header_{};
  std::array<char, 256> extra_{};
  bool awaits_end_marker_ = false;
};

/// Boost's own zstd filter takes a frame that is cut short for a whole one, and does not tell the
/// size of its window, which the archive chooses and the budget must grant.
class ZstdDecoder {
 public:
  explicit ZstdDecoder(Budget* budget) : budget_(budget) {
    ZSTD_DCtx_setParameter(context_.get(), ZSTD_d_windowLogMax,
                           ZSTD_dParam_getBounds(ZSTD_d_windowLogMax).upperBound);
  }

  /// Returns whether a frame has ended.
  bool decode(Flow& flow) {
    ZSTD_inBuffer in{flow.in.data(), flow.in.size(), 0};
    ZSTD_outBuffer out{flow.out.data(), flow.out.size(), 0};
    const size_t awaited = ZSTD_decompressStream(context_.get(), &out, &in);
    if (ZSTD_isError(awaited) != 0) throw std::ios_base::failure(ZSTD_getErrorName(awaited));
    // A new window is allocated by now but hardly touched, so it is not too late to ask.
    if (const size_t bytes = ZSTD_sizeof_DCtx(context_.get()); bytes > grant_.bytes()) {
      grant_ = {};
      grant_ = budget_->take(bytes, "the zstd archive's window");
    }
    flow.advance(in.pos, out.pos);
    return awaited == 0;
  }

  void finish() const {}

 private:
  Budget* budget_;
  Grant grant_;
  std::unique_ptr<ZSTD_DCtx, size_t (*)(ZSTD_DCtx*)> context_{ZSTD_createDCtx(), ZSTD_freeDCtx};
};

/// An archive of any number of members, as a Boost.Iostreams filter. Zeros may follow a member,
/// as tapes and block devices leave them.
template <class Decoder>
class Members {
 public:
  using char_type = char;

  explicit Members(Budget* budget) : decoder_(budget) {}

  /// Boost drops what is left of the input unless the output is full, so this goes on past a
  /// member's end. Returns false at the end of the last.
  bool filter(const char*& from, const char* from_end, char*& to, char* to_end, bool last) {
    Flow flow{{from, from_end}, {to, to_end}};
    while (!flow.out.empty() && advance(flow)) {
    }
    from = flow.in.data();
    to = flow.out.data();
    if (!last || flow.out.empty()) return true;
    if (within_member_) throw std::ios_base::failure("the last member is unfinished");
    decoder_.finish();
    return false;
  }

  void close() {}

 private:
  bool advance(Flow& flow) {
    if (!within_member_) {
      flow.advance(std::min(flow.in.find_first_not_of('\0'), flow.in.size()), 0);
      if (flow.in.empty()) return false;
    }
    const size_t before = flow.in.size() + flow.out.size();
    within_member_ = !decoder_.decode(flow);
    return flow.in.size() + flow.out.size() < before;
  }

  Decoder decoder_;
  bool within_member_ = false;
};

template <class Decoder>
auto members_filter(Budget& budget) {
  return bio::symmetric_filter<Members<Decoder>>(kPackedBytes, &budget);
}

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
      } catch (const MissingEndMarker&) {
        throw Error(fmt::format(
            "{}: the bgzip archive is cut short, since its end marker is missing; copy or download "
            "it again",
            name));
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
    return unpack_with(members_filter<GzipDecoder>(budget), "gzip", name, grant(kGzipBytes));
  }
  if (is_bzip2(head)) {
    return unpack_with(bio::bzip2_decompressor(false, kPackedBytes), "bzip2", name,
                       grant(kBzip2Bytes));
  }
  if (is_zstd(head)) {
    return unpack_with(members_filter<ZstdDecoder>(budget), "zstd", name, grant(0));
  }
  return {};
}

std::string_view unsupported_archive(std::string_view head) {
  constexpr std::array<std::array<std::string_view, 2>, 10> kArchives{{
      {"\x04\x22\x4D\x18", "an lz4 archive"},
      {"\x02\x21\x4C\x18", "an lz4 archive"},  // The legacy frame.
      {"\xFD\x37zXZ", "an xz archive"},
      {"\x5D\0\0"sv, "an lzma archive"},
      {"LZIP\x01", "an lzip archive"},
      {"\x89LZO", "an lzop archive"},
      {"\x1F\x9D", "a compress (.Z) archive"},
      {"PK\x03\x04", "a zip archive"},
      {"7z\xBC\xAF", "a 7z archive"},
      {"Rar!\x1A", "a RAR archive"},
  }};
  for (const auto& [magic, what] : kArchives) {
    if (head.starts_with(magic)) return what;
  }
  return {};
}

}  // namespace isofront::io
