// What the two programs' command lines share. CLI11 is slow to compile: include this sparingly.
#pragma once

#include <fmt/format.h>

#include <CLI/CLI.hpp>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "core/api/parse_values.h"
#include "io/fields/source_list.h"
#include "isofront/error.h"
#include "tools/cli/console.h"

namespace isofront::cli {

/// Takes a flag's name and its text. CLI11's own conversions would accept "nan" and read "010"
/// as 8.
using ReadValue = std::function<void(std::string_view flag, const std::string& text)>;

inline CLI::Option* add_value(CLI::App& app, const std::string& flag, const std::string& type,
                              const std::string& help, const ReadValue& read) {
  const auto read_all = [flag, read](const CLI::results_t& texts) {
    for (const std::string& text : texts) read(flag, text);
    return true;
  };
  return app.add_option(flag, read_all, help)->type_name(type);
}

inline CLI::Option* add_path(CLI::App& app, const std::string& flag, const std::string& type,
                             const std::string& help, std::filesystem::path& path) {
  return add_value(app, flag, type, help, [&path](std::string_view name, const std::string& text) {
    if (text.empty()) throw UsageError(fmt::format("{} is an empty name", name));
    path = text;
  });
}

/// A flag that may be repeated, each time with items between commas.
inline CLI::Option* add_list(CLI::App& app, const std::string& flag, const std::string& type,
                             const std::string& help, const ReadValue& read) {
  const auto read_items = [read](std::string_view name, const std::string& text) {
    for (const std::string_view item : split_list(text)) read(name, std::string(item));
  };
  return add_value(app, flag, type, help, read_items)->take_all();
}

inline void add_sources(CLI::App& app, const std::string& help, std::vector<uint64_t>& vertices) {
  add_value(app, "--source", "I,J,...", help, [&vertices](auto flag, auto& text) {
    for (const uint64_t vertex : io::parse_source_list(text, flag)) vertices.push_back(vertex);
  })->take_all();
}

/// Returns false if the user asked for help or the version, which it has then printed.
inline bool parse(CLI::App& app, int argc, const char* const* argv) {
  try {
    app.parse(argc, argv);
    return true;
  } catch (const CLI::CallForVersion& version) {
    print(fmt::format("{}\n", version.what()));
  } catch (const CLI::CallForHelp&) {
    print(app.help());
  } catch (const CLI::ParseError& error) {
    std::string command = app.get_name();
    for (const CLI::App* chosen : app.get_subcommands()) command += ' ' + chosen->get_name();
    // A misspelt word is the likely cause of whatever else is missing.
    const std::vector<std::string> unknown = app.remaining(true);
    const std::string cause =
        unknown.empty() ? error.what() : fmt::format("'{}' was not expected", unknown.front());
    throw UsageError(fmt::format("{}; see `{} --help`", cause, command));
  }
  return false;
}

}  // namespace isofront::cli
