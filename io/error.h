// The exceptions that isofront throws.
#pragma once

#include <stdexcept>

namespace isofront {

/// A failure that the user can act on. The message names the place, the cause and what to do.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// An option that is wrong whatever the input.
class UsageError : public Error {
 public:
  using Error::Error;
};

/// The work was stopped on request.
class Interrupted : public Error {
 public:
  Interrupted() : Error("interrupted") {}
};

}  // namespace isofront
