// The records are those of PKWARE's APPNOTE.TXT, section 4.3, always in their ZIP64 form.
#include "io/fields/npz_file.h"

#include <fmt/format.h>
#include <zlib.h>

#include <stdexcept>

#include "io/fields/npy_header.h"

namespace isofront::io {
namespace {

constexpr size_t kMemberBufferBytes = 64 * kKiB;
constexpr uint16_t kZip64Version = 45;
/// In a field of 32 bits: the value is in the ZIP64 record.
constexpr uint32_t kSeeZip64 = UINT32_MAX;

template <class... Fields>
std::string zip_record(Fields... fields) {
  std::string bytes;
  (bytes.append(reinterpret_cast<const char*>(&fields), sizeof(fields)), ...);
  return bytes;
}

/// What a local header and its entry in the directory share, up to the length of the extra field.
std::string zip_description(const std::string& name, uint32_t checksum, uint16_t extra_bytes) {
  constexpr uint16_t kNone = 0;  // Flags, compression and the time of day.
  constexpr uint16_t kFirstOfJanuary1980 = 0x21;
  return zip_record(kZip64Version, kNone, kNone, kNone, kFirstOfJanuary1980, checksum, kSeeZip64,
                    kSeeZip64, static_cast<uint16_t>(name.size()), extra_bytes);
}

std::string zip_local_header(const std::string& name, uint32_t checksum, uint64_t size) {
  const std::string extra = zip_record(uint16_t{1}, uint16_t{16}, size, size);
  return "PK\3\4" + zip_description(name, checksum, extra.size()) + name + extra;
}

std::string zip_directory_entry(const std::string& name, uint32_t checksum, uint64_t size,
                                uint64_t offset) {
  const std::string extra = zip_record(uint16_t{1}, uint16_t{24}, size, size, offset);
  // No comment, the first disk, and no attributes.
  const std::string rest =
      zip_record(uint16_t{0}, uint16_t{0}, uint16_t{0}, uint32_t{0}, kSeeZip64);
  return "PK\1\2" + zip_record(kZip64Version) + zip_description(name, checksum, extra.size()) +
         rest + name + extra;
}

std::string zip_ending(uint64_t members, uint64_t directory_offset, uint64_t directory_bytes) {
  constexpr uint32_t kDisk = 0;
  const std::string figures = zip_record(kZip64Version, kZip64Version, kDisk, kDisk, members,
                                         members, directory_bytes, directory_offset);
  const auto count = static_cast<uint16_t>(members);
  return "PK\6\6" + zip_record(uint64_t{figures.size()}) + figures + "PK\6\7" +
         zip_record(kDisk, directory_offset + directory_bytes, uint32_t{1}) + "PK\5\6" +
         zip_record(kDisk, count, count, kSeeZip64, kSeeZip64, uint16_t{0});
}

}  // namespace

void NpzFile::Member::flush() {
  checksum_ = crc32_z(checksum_, reinterpret_cast<const Bytef*>(buffer_.data()), held_);
  file_->write_at(next_, std::as_bytes(buffer_.span().first(held_)));
  next_ += std::exchange(held_, 0);
}

NpzFile::Member& NpzFile::add(const std::string& name, const std::string& type,
                              size_t element_bytes, std::optional<uint64_t> length) {
  const std::string header =
      npy_header_for("'" + type + "'", length ? fmt::format("({},)", *length) : "()");
  Member& member = members_.emplace_back();
  member.file_ = &staged_.file();
  member.name_ = name + ".npy";
  member.header_offset_ = end_;
  member.size_ = header.size() + element_bytes * length.value_or(1);
  member.next_ = end_ + zip_local_header(member.name_, 0, 0).size();
  member.buffer_ = {budget_, kMemberBufferBytes, "a write buffer"};
  end_ = member.next_ + member.size_;
  for (const char c : header) member.append(c);
  return member;
}

void NpzFile::commit() {
  std::string directory;
  for (Member& member : members_) {
    member.flush();
    const std::string header = zip_local_header(member.name_, member.checksum_, member.size_);
    if (member.next_ != member.header_offset_ + header.size() + member.size_) {
      throw std::logic_error(member.name_ + " is not of the size that was announced");
    }
    staged_.file().write_at(member.header_offset_, std::as_bytes(std::span(header)));
    directory +=
        zip_directory_entry(member.name_, member.checksum_, member.size_, member.header_offset_);
  }
  directory += zip_ending(members_.size(), end_, directory.size());
  staged_.file().write_at(end_, std::as_bytes(std::span(directory)));
  staged_.commit();
}

}  // namespace isofront::io
