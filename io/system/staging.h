// Outputs that appear whole or not at all.
//
// Work goes to a hidden name beside the target and is locked while its process lives. So whatever
// is found there unlocked was left by a killed process, and the next output removes it.
#pragma once

#include "io/system/file.h"

namespace isofront::io {

/// A file that replaces `target` on `commit`, and is removed otherwise.
class StagedFile {
 public:
  explicit StagedFile(const Path& target);
  StagedFile(const StagedFile&) = delete;
  StagedFile& operator=(const StagedFile&) = delete;
  ~StagedFile();

  [[nodiscard]] const File& file() const { return file_; }
  void commit();

 private:
  Path target_;
  Path staged_;
  File file_;
};

/// A directory that replaces `target` on `commit`, and is removed otherwise.
class StagedDirectory {
 public:
  explicit StagedDirectory(const Path& target);
  StagedDirectory(const StagedDirectory&) = delete;
  StagedDirectory& operator=(const StagedDirectory&) = delete;
  ~StagedDirectory();

  /// The directory in which the target will appear.
  [[nodiscard]] Path parent() const { return directory_of(target_); }
  [[nodiscard]] File create(const Path& name) const;
  /// The caller has synced the files, and has checked that the old target may be deleted.
  void commit();

 private:
  Path target_;
  Path staged_;
  File lock_;
};

/// Whether `path` has the name of unfinished work.
bool is_staged(const Path& path);

}  // namespace isofront::io
