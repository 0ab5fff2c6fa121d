// The exceptions that isofront throws.
#pragma once

#include <stdexcept>
#include <string>

#include "isofront/export.h"

namespace isofront {

/// A failure that the user can act on. The message names the place, the cause and what to do.
class ISOFRONT_EXPORT Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// An option that is wrong whatever the input.
class ISOFRONT_EXPORT UsageError : public Error {
 public:
  using Error::Error;
};

/// A vertex index that the mesh does not have.
class ISOFRONT_EXPORT OutOfRange : public Error {
 public:
  using Error::Error;
};

/// The work does not fit the memory budget.
class ISOFRONT_EXPORT OutOfBudget : public Error {
 public:
  using Error::Error;
};

/// A file could not be opened, read or written.
class ISOFRONT_EXPORT FileError : public Error {
 public:
  FileError(int number, const std::string& message) : Error(message), number_(number) {}

  /// The `errno` of the cause.
  [[nodiscard]] int number() const { return number_; }

 private:
  int number_;
};

/// The work was stopped on request.
class ISOFRONT_EXPORT Interrupted : public Error {
 public:
  Interrupted() : Error("interrupted") {}
};

}  // namespace isofront
