#include "io/system/file.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cerrno>
#include <cstdlib>
#include <system_error>

#include "io/memory/budget.h"
#include "io/system/interrupt.h"
#include "io/system/meter.h"
#include "isofront/error.h"

namespace isofront::io {
namespace {

std::atomic<uint64_t> bytes_read{0};
std::atomic<uint64_t> bytes_written{0};
std::atomic<int64_t> operations_until_fault{0};
std::atomic<int> injected_error{0};

std::string_view advice_for(int error) {
  switch (error) {
    case ENOSPC:
    case EDQUOT:
      return "; free some space, or put the output or --scratch on another disk";
    case EFBIG:
      return "; raise the file size limit (ulimit -f) or use another file system";
    default:
      return "";
  }
}

/// Repeats `step(bytes done)` until `size` bytes have moved or it returns 0.
template <class Step>
size_t transfer(std::string_view action, const std::string& name, size_t size, Step step) {
  size_t done = 0;
  while (done < size) {
    begin_operation(action, name);
    const ssize_t moved = step(done);
    if (moved == 0) break;
    if (moved > 0) {
      done += static_cast<size_t>(moved);
    } else if (errno != EINTR) {
      throw_system_error(action, name, errno);
    }
  }
  return done;
}

/// A signal wakes one thread, which need not be the one that waits on a silent pipe.
void wait_for_data(int descriptor, Meter* meter) {
  constexpr int kMilliseconds = 100;
  pollfd wanted{descriptor, POLLIN, 0};
  while (poll(&wanted, 1, kMilliseconds) == 0) {
    check_interrupt();
    if (meter != nullptr) meter->add(0);
  }
}

struct stat status_of(const File& file) {
  struct stat status {};
  if (fstat(file.descriptor(), &status) != 0) throw_system_error("examine", file.name(), errno);
  return status;
}

}  // namespace

void throw_system_error(std::string_view action, std::string_view name, int error) {
  throw FileError(error, fmt::format("cannot {} {}: {}{}", action, name,
                                     std::generic_category().message(error), advice_for(error)));
}

void begin_operation(std::string_view action, std::string_view name) {
  check_interrupt();
  if (operations_until_fault.load(std::memory_order_relaxed) > 0 && --operations_until_fault == 0) {
    throw_system_error(action, name, injected_error);
  }
}

bool inject_fault(uint64_t n, int error) {
  injected_error = error;
  return operations_until_fault.exchange(static_cast<int64_t>(n)) <= 0;
}

Traffic traffic() { return {bytes_read, bytes_written}; }
void count_read(uint64_t bytes) { bytes_read += bytes; }

File::~File() {
  if (is_open()) close(descriptor_);
}

File File::open(const Path& path) {
  const bool piped = path == "-";
  std::string name = piped ? "standard input" : path.string();
  begin_operation("open", name);
  // Without O_NONBLOCK a named pipe would wait for its writer here, where nothing can stop it.
  const int descriptor = piped ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
                               : ::open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK);
  if (descriptor < 0) throw_system_error("open", name, errno);
  if (!piped) fcntl(descriptor, F_SETFL, 0);
  return {descriptor, std::move(name)};
}

File File::open_inside(const char* name) const {
  std::string path = Path(name_) / name;
  begin_operation("open", path);
  const int descriptor = openat(descriptor_, name, O_RDONLY | O_CLOEXEC);
  if (descriptor < 0 && errno != ENOENT) throw_system_error("open", path, errno);
  return {descriptor, std::move(path)};
}

File File::create(const Path& path, std::string name) {
  begin_operation("create", name);
  const int descriptor = ::open(path.c_str(), O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
  if (descriptor < 0) throw_system_error("create", name, errno);
  return {descriptor, std::move(name)};
}

File File::scratch(const Path& directory) {
  std::string name = "a scratch file in " + directory.string();
  begin_operation("create", name);
  int descriptor = ::open(directory.c_str(), O_RDWR | O_TMPFILE | O_CLOEXEC, 0600);
  if (descriptor < 0) {  // NFS and some others have no O_TMPFILE.
    std::string pattern = directory / ".isofront-scratch-XXXXXX";
    descriptor = mkostemp(pattern.data(), O_CLOEXEC);
    if (descriptor < 0) throw_system_error("create", name, errno);
    unlink(pattern.c_str());
  }
  return {descriptor, std::move(name)};
}

bool File::is_regular() const { return S_ISREG(status_of(*this).st_mode); }
uint64_t File::size() const { return static_cast<uint64_t>(status_of(*this).st_size); }

size_t File::read(std::span<std::byte> bytes, Meter* meter) {
  const size_t count = transfer("read", name_, bytes.size(), [&](size_t done) {
    wait_for_data(descriptor_, meter);
    const ssize_t moved = ::read(descriptor_, bytes.data() + done, bytes.size() - done);
    if (meter != nullptr && moved > 0) meter->add(static_cast<uint64_t>(moved));
    return moved;
  });
  count_read(count);
  return count;
}

void File::read_at(uint64_t offset, std::span<std::byte> bytes) const {
  const size_t count = transfer("read", name_, bytes.size(), [&](size_t done) {
    return pread(descriptor_, bytes.data() + done, bytes.size() - done,
                 static_cast<off_t>(offset + done));
  });
  count_read(count);
  if (count < bytes.size()) {
    throw Error(fmt::format("{} is cut short: it ends before byte {}", name_, offset + count + 1));
  }
}

void File::write_at(uint64_t offset, std::span<const std::byte> bytes) const {
  const size_t count = transfer("write", name_, bytes.size(), [&](size_t done) {
    return pwrite(descriptor_, bytes.data() + done, bytes.size() - done,
                  static_cast<off_t>(offset + done));
  });
  bytes_written += count;
  if (count < bytes.size()) throw_system_error("write", name_, ENOSPC);
}

void File::discard(uint64_t offset, uint64_t bytes) const {
  // A failure only leaves the space in use until the file is closed.
  fallocate(descriptor_, FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE, static_cast<off_t>(offset),
            static_cast<off_t>(bytes));
}

void File::prefetch(uint64_t offset, uint64_t bytes) const {
  // The kernel cuts each request down to the device's read-ahead size, 128 KiB by default.
  constexpr uint64_t kRequest = 128 * kKiB;
  for (uint64_t done = 0; done < bytes; done += kRequest) {
    posix_fadvise(descriptor_, static_cast<off_t>(offset + done),
                  static_cast<off_t>(std::min(kRequest, bytes - done)), POSIX_FADV_WILLNEED);
  }
}

void File::write_behind(uint64_t offset, uint64_t bytes) const {
  sync_file_range(descriptor_, static_cast<off_t>(offset), static_cast<off_t>(bytes),
                  SYNC_FILE_RANGE_WRITE);
}

File File::duplicate() const {
  const int descriptor = fcntl(descriptor_, F_DUPFD_CLOEXEC, 0);
  if (descriptor < 0) throw_system_error("open", name_, errno);
  return {descriptor, name_};
}

void File::sync() const {
  begin_operation("write", name_);
  if (fsync(descriptor_) != 0 && errno != EINVAL) throw_system_error("write", name_, errno);
}

void require_disk(const Path& directory, uint64_t bytes, std::string_view purpose) {
  std::error_code error;
  const auto space = std::filesystem::space(directory, error);
  if (error) throw_system_error("use the directory", directory.string(), error.value());
  // Some network and FUSE file systems report no size at all.
  if (space.capacity > 0 && space.available < bytes) {
    throw FileError(ENOSPC, fmt::format("{} needs about {} of disk in {}, which has {} free{}",
                                        purpose, format_bytes(bytes), directory.string(),
                                        format_bytes(space.available), advice_for(ENOSPC)));
  }
}

bool same_disk(const Path& a, const Path& b) {
  struct stat first {};
  struct stat second {};
  return stat(a.c_str(), &first) == 0 && stat(b.c_str(), &second) == 0 &&
         first.st_dev == second.st_dev;
}

Path temporary_directory() {
  std::error_code error;
  const Path directory = std::filesystem::temp_directory_path(error);
  return error ? "." : directory;
}

Path directory_of(const Path& path) {
  const Path named = path.has_filename() ? path : path.parent_path();
  return named.has_parent_path() ? named.parent_path() : Path(".");
}

}  // namespace isofront::io
