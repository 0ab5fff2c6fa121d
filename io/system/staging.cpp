#include "io/system/staging.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <random>

namespace isofront::io {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view kPrefix = ".isofront-partial-";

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

Path fresh_name_beside(const Path& target) {
  std::random_device random;
  return directory_of(target) / fmt::format("{}{:08x}{:08x}", kPrefix, random(), random());
}

void remove_quietly(const Path& path) {
  std::error_code ignored;
  fs::remove_all(path, ignored);
}

void remove_leftovers(const Path& directory) {
  std::error_code error;
  for (fs::directory_iterator entry(directory, error), end; !error && entry != end;
       entry.increment(error)) {
    if (!is_staged(entry->path())) continue;
    const int descriptor =
        open(entry->path().c_str(), O_RDONLY | O_CLOEXEC | O_NOFOLLOW | O_NONBLOCK);
    if (descriptor < 0) continue;
    if (flock(descriptor, LOCK_EX | LOCK_NB) == 0) remove_quietly(entry->path());
    close(descriptor);
  }
}

/// False if another process took the file for a leftover before it was locked. Where the file
/// system has no locks, nobody can take one to remove the file either.
bool lock(const File& file, const Path& path) {
  flock(file.descriptor(), LOCK_EX);
  return access(path.c_str(), F_OK) == 0;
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
  // Not a staged name: after a kill between the steps, this is the only copy of the old directory.
  const Path aside = fmt::format("{}.replaced-{}", target.string(), getpid());
  if (std::rename(target.c_str(), aside.c_str()) != 0) return false;
  const bool moved = std::rename(staged.c_str(), target.c_str()) == 0;
  const int error = errno;
  (void)std::rename(aside.c_str(), (moved ? staged : target).c_str());
  errno = error;
  return moved;
}

}  // namespace

bool is_staged(const Path& path) { return path.filename().string().starts_with(kPrefix); }

StagedFile::StagedFile(const Path& target) : target_(resolve(target)) {
  remove_leftovers(directory_of(target_));
  do {
    staged_ = fresh_name_beside(target_);
    file_ = File::create(staged_, target.string());
  } while (!lock(file_, staged_));
}

StagedFile::~StagedFile() { remove_quietly(staged_); }

void StagedFile::commit() {
  file_.sync();
  begin_operation("replace", file_.name());
  if (std::rename(staged_.c_str(), target_.c_str()) != 0) {
    throw_system_error("replace", file_.name(), errno);
  }
  sync_directory_of(target_);
}

StagedDirectory::StagedDirectory(const Path& target) : target_(resolve(target)) {
  remove_leftovers(directory_of(target_));
  do {
    staged_ = fresh_name_beside(target_);
    begin_operation("create", target.string());
    if (mkdir(staged_.c_str(), 0777) != 0) throw_system_error("create", target.string(), errno);
    try {
      lock_ = File::open(staged_);
    } catch (...) {
      if (rmdir(staged_.c_str()) != 0 && errno == ENOENT) continue;
      throw;
    }
  } while (!lock(lock_, staged_));
}

// After a commit, the staged name is the old directory's.
StagedDirectory::~StagedDirectory() { remove_quietly(staged_); }

File StagedDirectory::create(const Path& name) const {
  return File::create(staged_ / name, (target_ / name).string());
}

void StagedDirectory::commit() {
  lock_.sync();
  begin_operation("replace", target_.string());
  const bool moved = std::rename(staged_.c_str(), target_.c_str()) == 0;
  if (!moved && !((errno == ENOTEMPTY || errno == EEXIST) && exchange(staged_, target_))) {
    throw_system_error("replace", target_.string(), errno);
  }
  sync_directory_of(target_);
}

}  // namespace isofront::io
