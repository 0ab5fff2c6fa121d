// Hidden names for unfinished work, and the removal of those whose owner has died.
//
// The owner holds a lock on a regular file that is open for writing: NFS and Lustre keep any other
// lock on the machine that took it. Even that lock may be local, depending on the mount, so a name
// also says where its lock can be seen. A free lock proves the owner dead only within that scope.
#pragma once

#include <sys/types.h>

#include <string>

#include "io/system/file.h"
#include "io/system/mounts.h"

namespace isofront::io {

/// A new hidden file or directory, which is removed on destruction unless it has been renamed.
/// Making one first removes what dead processes left in the same place.
class Claim {
 public:
  /// Messages call it `name`.
  static Claim file_in(const Path& parent, const std::string& name);
  static Claim directory_in(const Path& parent, const std::string& name, mode_t mode);

  Claim(Claim&& other) noexcept { *this = std::move(other); }
  Claim& operator=(Claim&& other) noexcept;
  ~Claim();

  [[nodiscard]] const Path& path() const { return path_; }
  /// The file itself. A directory's is an empty one beside it, whose name ends in ".lock".
  [[nodiscard]] const File& file() const { return file_; }

 private:
  Claim(const Path& parent, const std::string& name, bool directory);

  Path path_;
  Path locked_;
  File file_;
  File directory_;
  pid_t owner_ = 0;  // A forked child must not remove its parent's work.
};

/// Whether `path` has the name of unfinished work.
bool is_staged(const Path& path);

/// Who sees a lock on a network file system's `mount`: "server" if every machine does, and
/// otherwise `machine`.
std::string lock_scope(const Mount& mount, const std::string& machine);

}  // namespace isofront::io
