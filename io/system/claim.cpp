#include "io/system/claim.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <sys/vfs.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <fstream>
#include <random>

namespace isofront::io {
namespace {

namespace fs = std::filesystem;

// A name is the prefix, random digits, and "@SCOPE" unless the file system is a local one.
constexpr std::string_view kPrefix = ".isofront-partial-";
constexpr std::string_view kLockSuffix = ".lock";
/// The scope of an owner that could take no lock. It is never found dead.
constexpr std::string_view kNoScope = "unlocked";

/// From statfs(2): ext2 to ext4, XFS, Btrfs, tmpfs, overlayfs, ZFS, F2FS, bcachefs, FAT, exFAT.
constexpr std::array<uint32_t, 10> kLocalFileSystems{0xEF53,     0x58465342, 0x9123683E, 0x01021994,
                                                     0x794C7630, 0x2FC12FC1, 0xF2F52010, 0xCA451A4E,
                                                     0x4D44,     0x2011BAB0};

/// The same in all containers of a machine, until it restarts.
std::string boot_id() {
  std::string id;
  std::ifstream("/proc/sys/kernel/random/boot_id") >> id;
  return id.empty() ? std::string(kNoScope) : id;
}

/// Empty for a local file system, whose locks one kernel keeps.
std::string lock_scope_of(const Path& directory) {
  struct statfs status {};
  if (statfs(directory.c_str(), &status) == 0 &&
      std::ranges::count(kLocalFileSystems, static_cast<uint32_t>(status.f_type)) > 0) {
    return "";
  }
  std::error_code error;
  const Path place = fs::canonical(directory, error);
  Mount holder;
  for (const Mount& mount : read_mounts()) {
    if (is_within(place, mount.point)) holder = mount;  // A later mount hides an earlier one.
  }
  return lock_scope(holder, boot_id());
}

std::string scope_in_name(const Path& path) {
  const std::string name = path.filename();
  const size_t at = name.find('@');
  return at == std::string::npos ? "" : name.substr(at + 1);
}

Path lock_beside(Path directory) { return directory += kLockSuffix; }

/// Returns whether it is gone. NFS renames a deleted file that is still mapped to ".nfs...", and
/// deletes that itself in time; doing so from another machine would break the mapping.
bool remove_work(const Path& path) {
  std::error_code error;
  if (fs::is_directory(fs::symlink_status(path, error))) {
    for (fs::directory_iterator entry(path, error), end; !error && entry != end;
         entry.increment(error)) {
      if (!entry->path().filename().string().starts_with(".nfs")) remove_work(entry->path());
    }
  }
  fs::remove(path, error);
  return !error;
}

void remove_if_unlocked(const Path& work, const Path& locked, int access) {
  const int descriptor = open(locked.c_str(), access | O_CLOEXEC | O_NOFOLLOW | O_NONBLOCK);
  if (descriptor < 0) return;
  if (flock(descriptor, LOCK_EX | LOCK_NB) == 0 && remove_work(work)) unlink(locked.c_str());
  close(descriptor);
}

void remove_leftovers(const Path& directory, const std::string& scope) {
  if (scope == kNoScope) return;
  std::error_code error;
  for (fs::directory_iterator entry(directory, error), end; !error && entry != end;
       entry.increment(error)) {
    const Path& locked = entry->path();
    if (!is_staged(locked)) continue;
    const Path work = locked.extension() == kLockSuffix ? Path(locked).replace_extension() : locked;
    if (scope_in_name(work) != scope) continue;
    std::error_code ignored;
    if (!entry->is_directory(ignored)) {
      remove_if_unlocked(work, locked, O_RDWR);
    } else if (scope.empty() && !fs::exists(lock_beside(work), ignored)) {
      remove_if_unlocked(work, locked, O_RDONLY);  // Release 0.1.0 locked the directory itself.
    }
  }
}

bool lock_for_life(const File& file) {
  while (flock(file.descriptor(), LOCK_EX) != 0) {
    if (errno != EINTR) return false;
  }
  return true;
}

}  // namespace

bool is_staged(const Path& path) { return path.filename().string().starts_with(kPrefix); }

std::string lock_scope(const Mount& mount, const std::string& machine) {
  const bool shared = mount.type == "lustre" ? has_item(mount.options, "flock")
                                             : (mount.type == "nfs" || mount.type == "nfs4") &&
                                                   has_item(mount.options, "local_lock=none");
  return shared ? "server" : machine;
}

Claim::Claim(const Path& parent, const std::string& name, bool directory) : owner_(getpid()) {
  std::string scope = lock_scope_of(parent);
  remove_leftovers(parent, scope);
  for (std::random_device random;;) {
    path_ = parent / fmt::format("{}{:08x}{:08x}{}{}", kPrefix, random(), random(),
                                 scope.empty() ? "" : "@", scope);
    locked_ = directory ? lock_beside(path_) : path_;
    file_ = File::create(locked_, name);
    if (scope == kNoScope) return;
    if (!lock_for_life(file_)) {
      unlink(locked_.c_str());
      scope = kNoScope;
    } else if (access(locked_.c_str(), F_OK) == 0) {
      return;  // Otherwise it was taken for a leftover before it was locked.
    }
  }
}

Claim Claim::file_in(const Path& parent, const std::string& name) { return {parent, name, false}; }

Claim Claim::directory_in(const Path& parent, const std::string& name, mode_t mode) {
  Claim claim(parent, name, true);
  begin_operation("create", name);
  if (mkdir(claim.path_.c_str(), mode) != 0) throw_system_error("create", name, errno);
  // Release 0.1.0 removes any such directory that it can lock.
  claim.directory_ = File::open(claim.path_);
  flock(claim.directory_.descriptor(), LOCK_SH | LOCK_NB);
  return claim;
}

Claim& Claim::operator=(Claim&& other) noexcept {
  std::swap(path_, other.path_);
  std::swap(locked_, other.locked_);
  std::swap(file_, other.file_);
  std::swap(directory_, other.directory_);
  std::swap(owner_, other.owner_);
  return *this;
}

// The lock file of what could not be removed stays, so that a later claim tries again.
Claim::~Claim() {
  if (owner_ == getpid() && remove_work(path_)) unlink(locked_.c_str());
}

}  // namespace isofront::io
