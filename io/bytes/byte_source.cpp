#include "io/bytes/byte_source.h"

#include <fmt/format.h>

#include <algorithm>
#include <cstring>
#include <memory>

#include "io/system/interrupt.h"
#include "isofront/error.h"

namespace isofront::io {
namespace {

/// Enough of a file's start to tell its packing and its encoding.
constexpr size_t kHeadBytes = 4 * kKiB;

/// Moves the first bytes of `from` to `to`.
size_t hand_over(std::string_view& from, std::span<char> to) {
  const size_t count = from.copy(to.data(), to.size());
  from.remove_prefix(count);
  return count;
}

}  // namespace

ByteSource::ByteSource(const Path& path, Budget& budget, Meter* meter)
    : path_(path), budget_(&budget), buffer_(budget, kMostPeek, "a read buffer") {
  const auto file = std::make_shared<File>(File::open(path));
  name_ = file->name();
  if (file->is_regular() && file->size() > 0) size_ = file->size();
  if (meter != nullptr) meter->restart(size_.value_or(0));
  stream_ = [file, meter](std::span<char> bytes) {
    return file->read(std::as_writable_bytes(bytes), meter);
  };
  unpack();
}

ByteSource::ByteSource(std::string_view bytes, std::string name, Budget& budget)
    : name_(std::move(name)),
      budget_(&budget),
      buffer_(budget, kMostPeek, "a read buffer"),
      stream_([bytes](std::span<char> out) mutable { return hand_over(bytes, out); }),
      size_(bytes.size()) {
  unpack();
}

std::optional<uint64_t> ByteSource::remaining() const {
  if (ended_) return held_.size();
  if (!size_ || *size_ < offset_) return {};
  return *size_ - offset_;
}

size_t ByteSource::read(std::span<char> bytes) {
  check_interrupt();  // An archive can unpack to gigabytes between two reads of its file.
  size_t count = hand_over(held_, bytes);
  if (count < bytes.size() && !ended_) {
    count += stream_(bytes.subspan(count));
    ended_ = count < bytes.size();
  }
  offset_ += count;
  return count;
}

uint64_t ByteSource::skip_rest() {
  const uint64_t start = offset_;
  while (!peek(1).empty()) skip(held_.size());
  return offset_ - start;
}

void ByteSource::decode_text() {
  constexpr std::string_view kUtf8Mark = "\xEF\xBB\xBF";
  if (const std::string_view what = unsupported_archive(peek(kHeadBytes)); !what.empty()) {
    fail(fmt::format("it is {}; unpack it first, or use gzip, bzip2 or zstd", what));
  }
  apply(decoder_for(peek(kHeadBytes).substr(0, kHeadBytes)));
  while (peek(kUtf8Mark.size()).starts_with(kUtf8Mark)) skip(kUtf8Mark.size());
}

std::string ByteSource::describe(Place place, std::string_view cause) const {
  return fmt::format("{}, {} {}: {}", name_, place.unit == Place::kLine ? "line" : "byte",
                     place.number, cause);
}

void ByteSource::fail(Place place, std::string_view cause) const {
  throw Error(describe(place, cause));
}

void ByteSource::fail(std::string_view cause) const {
  throw Error(fmt::format("{}: {}", name_, cause));
}

void ByteSource::unpack() { apply(decompressor_for(peek(kHeadBytes), name_, *budget_)); }

void ByteSource::refill() {
  if (ended_) return;
  check_interrupt();
  if (!held_.empty()) std::memmove(buffer_.data(), held_.data(), held_.size());
  const size_t size = held_.size() + stream_(buffer_.span().subspan(held_.size()));
  held_ = {buffer_.data(), size};
  ended_ = size < buffer_.size();
}

void ByteSource::apply(const StreamFilter& filter) {
  if (!filter) return;
  const auto old_buffer = std::make_shared<Array<char>>(
      std::exchange(buffer_, Array<char>(*budget_, kMostPeek, "a read buffer")));
  stream_ = filter([old_buffer, held = held_, rest = std::move(stream_),
                    ended = ended_](std::span<char> bytes) mutable {
    const size_t count = hand_over(held, bytes);
    return count == bytes.size() || ended ? count : count + rest(bytes.subspan(count));
  });
  held_ = {};
  ended_ = false;
  size_.reset();
}

}  // namespace isofront::io
