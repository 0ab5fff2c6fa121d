// Keeping an output away from the files that it is made from.
#pragma once

#include <filesystem>

namespace isofront {

/// Throws a `UsageError` if writing `output` would replace `input`, a directory that holds it, or
/// something inside it. Links and other spellings of one path count as that path.
void require_apart(const std::filesystem::path& input, const std::filesystem::path& output);

}  // namespace isofront
