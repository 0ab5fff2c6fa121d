// Stopping a run from a signal handler. Every file operation is a stopping point.
#pragma once

namespace isofront::io {

/// Makes `check_interrupt` throw on every thread, or no longer. Safe in a signal handler.
void set_interrupted(bool interrupted) noexcept;

/// Throws `Interrupted` if a stop was requested.
void check_interrupt();

}  // namespace isofront::io
