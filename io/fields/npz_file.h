// NumPy's .npz: a ZIP archive of .npy files.
#pragma once

#include <cstring>
#include <deque>
#include <optional>
#include <string>

#include "io/memory/buffer.h"
#include "io/system/staging.h"

namespace isofront::io {

/// The members are not compressed and their sizes are known, so they can be filled side by side.
class NpzFile {
 public:
  class Member {
   public:
    template <class T>
    void append(const T& value) {
      if (held_ + sizeof(T) > buffer_.size()) flush();
      std::memcpy(&buffer_[held_], &value, sizeof(T));
      held_ += sizeof(T);
    }

   private:
    friend class NpzFile;
    void flush();

    const File* file_ = nullptr;
    std::string name_;
    uint64_t header_offset_ = 0;
    uint64_t size_ = 0;
    uint64_t next_ = 0;
    uint32_t checksum_ = 0;
    Array<char> buffer_;
    size_t held_ = 0;
  };

  NpzFile(const Path& path, Budget& budget) : staged_(path), budget_(budget) {}

  /// A vector of `length` elements of a NumPy `type` such as "<f4", or without one a scalar.
  Member& add(const std::string& name, const std::string& type, size_t element_bytes,
              std::optional<uint64_t> length);
  [[nodiscard]] uint64_t bytes() const { return end_; }
  /// Requires that every member is full.
  void commit();

 private:
  StagedFile staged_;
  Budget& budget_;
  std::deque<Member> members_;
  uint64_t end_ = 0;
};

}  // namespace isofront::io
