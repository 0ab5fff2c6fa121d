// Brings growing files to the disk while the work goes on, so that the last sync has little to do.
#pragma once

#include <condition_variable>
#include <deque>
#include <mutex>
#include <thread>

#include "io/system/file.h"

namespace isofront::io {

/// It has a thread of its own and not one of TBB's, since all that it does is to wait.
class BackgroundSync {
 public:
  void add(const File& file);
  /// Returns when all the files are on the disk. Throws if any sync has failed.
  void finish();

 private:
  struct Watched {
    File file;
    off_t synced_bytes = 0;
    int error = 0;  // Linux reports a failed write to one sync only.
  };

  void run(const std::stop_token& stop);

  std::mutex mutex_;  // Guards the list, but not its entries.
  std::condition_variable_any timer_;
  std::deque<Watched> files_;
  std::jthread thread_;
};

}  // namespace isofront::io
