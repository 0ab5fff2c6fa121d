// A command's two streams, and its way of ending.
#pragma once

#include <functional>
#include <string_view>

namespace isofront::cli {

/// Writes results to standard output. Throws if they do not all arrive.
void print(std::string_view text);

/// Writes one line, in one piece, to standard error. A failure there must not end a long run.
void say(std::string_view line) noexcept;
void say_within_line(std::string_view text) noexcept;

/// Runs a program's `body` with the signals handled, and turns what it throws into a message and
/// the exit status: 0, 1 for a failure, 2 for wrong usage.
int run_program(std::string_view program, const std::function<void()>& body);

}  // namespace isofront::cli
