// Outputs that appear whole or not at all. They grow under a `Claim` beside their target.
#pragma once

#include <vector>

#include "io/system/background_sync.h"
#include "io/system/claim.h"

namespace isofront::io {

/// A file that replaces `target` on `commit`, and is removed otherwise.
class StagedFile {
 public:
  explicit StagedFile(const Path& target);

  [[nodiscard]] const File& file() const { return claim_.file(); }
  void commit();

 private:
  friend void commit_together(std::vector<StagedFile> files);
  void rename_to_target() const;

  Path target_;
  Claim claim_;
};

/// Commits all of one command's files, or throws and leaves all their targets as they were. A kill
/// midway never leaves an old file beside a new one: the old ones are then TARGET.replaced-*.
void commit_together(std::vector<StagedFile> files);

/// A directory that replaces `target` on `commit`, and is removed otherwise.
class StagedDirectory {
 public:
  explicit StagedDirectory(const Path& target);

  /// The directory in which the target will appear.
  [[nodiscard]] Path parent() const { return directory_of(target_); }
  [[nodiscard]] File create(const Path& name);
  /// Syncs the files first. The caller has checked that the old target may be deleted.
  void commit();

 private:
  Path target_;
  Claim claim_;  // After a commit, its name is the old directory's.
  BackgroundSync files_;
};

}  // namespace isofront::io
