#include "io/system/background_sync.h"

#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <chrono>
#include <system_error>

namespace isofront::io {
namespace {

constexpr std::chrono::milliseconds kSyncPause{50};
/// A sync has a fixed cost too, which less growth than this would not repay.
constexpr off_t kLeastSyncBytes = off_t{16} << 20;

}  // namespace

void BackgroundSync::add(const File& file) {
  const std::lock_guard lock(mutex_);
  files_.push_back({file.duplicate()});
  if (thread_.joinable()) return;
  try {
    thread_ = std::jthread([this](const std::stop_token& stop) { run(stop); });
  } catch (const std::system_error&) {
    // With no thread to be had, `finish` does it all.
  }
}

void BackgroundSync::run(const std::stop_token& stop) {
  std::unique_lock lock(mutex_);
  while (!timer_.wait_for(lock, stop, kSyncPause, [&] { return stop.stop_requested(); })) {
    for (size_t i = 0; i < files_.size(); ++i) {  // NOLINT(modernize-loop-convert): it may grow.
      auto& [file, synced_bytes, error] = files_[i];
      lock.unlock();
      struct stat status {};
      if (fstat(file.descriptor(), &status) == 0 &&
          status.st_size >= synced_bytes + kLeastSyncBytes) {
        synced_bytes = status.st_size;
        if (fdatasync(file.descriptor()) != 0 && errno != EINVAL) error = errno;
      }
      lock.lock();
    }
  }
}

void BackgroundSync::finish() {
  thread_ = {};
  for (const Watched& watched : files_) {
    if (watched.error != 0) throw_system_error("write", watched.file.name(), watched.error);
    watched.file.sync();
  }
}

}  // namespace isofront::io
