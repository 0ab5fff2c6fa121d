#include "io/system/staging.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <random>

namespace isofront::io {
namespace {

namespace fs = std::filesystem;

/// `target` without a trailing slash, "." or "..", and behind its symbolic link if it is one.
Path resolve(const Path& target) {
  Path named = target.has_filename() ? target : target.parent_path();
  std::error_code error;
  if (!fs::is_symlink(named, error) && named.filename() != "." && named.filename() != "..") {
    return named;
  }
  const Path resolved = fs::canonical(named, error);
  return error ? named : resolved;
}

/// Not a staged name: after a kill, it may be the only copy of the old output.
Path name_for_replaced(const Path& target) {
  constexpr size_t kLongestStem = 200;  // A name may have 255 bytes.
  return directory_of(target) / fmt::format("{}.replaced-{:08x}",
                                            target.filename().string().substr(0, kLongestStem),
                                            std::random_device()());
}

/// Makes a rename survive a power cut. The output is in place, so a failure here is none.
void sync_directory_of(const Path& path) {
  const int descriptor = open(directory_of(path).c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) return;
  fsync(descriptor);
  close(descriptor);
}

/// Exchanges two directories: atomically, or in steps on a file system that cannot, such as NFS.
bool exchange(const Path& staged, const Path& target) {
  if (renameat2(AT_FDCWD, staged.c_str(), AT_FDCWD, target.c_str(), RENAME_EXCHANGE) == 0) {
    return true;
  }
  if (errno != EINVAL && errno != ENOSYS) return false;
  const Path aside = name_for_replaced(target);
  if (std::rename(target.c_str(), aside.c_str()) != 0) return false;
  const bool moved = std::rename(staged.c_str(), target.c_str()) == 0;
  const int error = errno;
  (void)std::rename(aside.c_str(), (moved ? staged : target).c_str());
  errno = error;
  return moved;
}

/// What a target held before a commit, kept under another name until the commit is certain.
struct Replaced {
  Path target;
  Path aside;  // Empty if there was nothing.

  /// Where hard links allow it, a file that `stays` keeps its own name too.
  static Replaced set_aside(const Path& target, const std::string& name, bool stays) {
    std::error_code error;
    const fs::file_status status = fs::symlink_status(target, error);
    if (status.type() == fs::file_type::not_found) return {target, {}};
    if (fs::is_directory(status)) throw_system_error("replace", name, EISDIR);
    const Path aside = name_for_replaced(target);
    begin_operation("replace", name);
    const bool linked = stays && link(target.c_str(), aside.c_str()) == 0;
    if (!linked && std::rename(target.c_str(), aside.c_str()) != 0) {
      throw_system_error("replace", name, errno);
    }
    return {target, aside};
  }

  void restore() const {
    // Renaming one link of a file to another leaves both.
    if (!aside.empty() && std::rename(aside.c_str(), target.c_str()) == 0) discard();
  }
  void discard() const {
    if (!aside.empty()) unlink(aside.c_str());
  }
};

}  // namespace

StagedFile::StagedFile(const Path& target)
    : target_(resolve(target)), claim_(Claim::file_in(directory_of(target_), target.string())) {}

void StagedFile::rename_to_target() const {
  begin_operation("replace", file().name());
  if (std::rename(claim_.path().c_str(), target_.c_str()) != 0) {
    throw_system_error("replace", file().name(), errno);
  }
}

void StagedFile::commit() {
  file().sync();
  rename_to_target();
  sync_directory_of(target_);
}

void commit_together(std::vector<StagedFile> files) {
  if (files.size() == 1) return files[0].commit();
  for (const StagedFile& staged : files) staged.file().sync();

  std::vector<Replaced> old;
  old.reserve(files.size());
  size_t renamed = 0;
  try {
    // Only the file that is replaced first may stay in view.
    for (const StagedFile& staged : files) {
      old.push_back(Replaced::set_aside(staged.target_, staged.file().name(), old.empty()));
    }
    for (; renamed < files.size(); ++renamed) files[renamed].rename_to_target();
  } catch (...) {
    while (renamed-- > 0) unlink(files[renamed].target_.c_str());
    for (const Replaced& replaced : old) replaced.restore();
    throw;
  }
  for (const StagedFile& staged : files) sync_directory_of(staged.target_);
  for (const Replaced& replaced : old) replaced.discard();
}

StagedDirectory::StagedDirectory(const Path& target)
    : target_(resolve(target)), claim_(Claim::directory_in(parent(), target.string(), 0777)) {}

File StagedDirectory::create(const Path& name) {
  File file = File::create(claim_.path() / name, (target_ / name).string());
  files_.add(file);
  return file;
}

void StagedDirectory::commit() {
  const Path& staged = claim_.path();
  files_.finish();
  File::open(staged).sync();
  begin_operation("replace", target_.string());
  const bool moved = std::rename(staged.c_str(), target_.c_str()) == 0;
  if (!moved && !((errno == ENOTEMPTY || errno == EEXIST) && exchange(staged, target_))) {
    throw_system_error("replace", target_.string(), errno);
  }
  sync_directory_of(target_);
}

}  // namespace isofront::io
