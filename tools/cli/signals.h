// Signals that would end the process without a word, or with its temporary files left behind.
#pragma once

namespace isofront::cli {

/// SIGINT, SIGTERM and SIGHUP make the work throw `Interrupted`. A file-size limit and a broken
/// pipe become failed writes. A mapped file that can no longer be read ends the process with a
/// message and status 1.
void handle_signals();

}  // namespace isofront::cli
