// XML as a stream of events, through Expat, in bounded memory.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "io/bytes/byte_source.h"

namespace isofront::io {

/// A start tag. It is valid during the call that gives it.
struct XmlTag {
  std::string_view name;
  std::string_view parent;  ///< Empty for the root.
  const char** attributes;  ///< Names and values in turn, and then null.
  Place place;

  /// Without the spaces round it. Empty if there is none.
  [[nodiscard]] std::string_view text(std::string_view attribute) const;
  /// A whole number. Throws `FormatError` for any other, and if there is neither it nor a
  /// `fallback`.
  [[nodiscard]] uint64_t count(std::string_view attribute,
                               std::optional<uint64_t> fallback = {}) const;
  /// Throws `FormatError` for an attribute whose value is not understood.
  [[noreturn]] void refuse(std::string_view attribute) const;
};

/// Each method may throw `FormatError`, which becomes an `Error` that names the line.
class XmlHandler {
 public:
  virtual ~XmlHandler() = default;
  /// Returns false to end the parsing, with the source just past the tag.
  virtual bool open(const XmlTag& tag) = 0;
  /// A piece of the text that lies directly in `element`.
  virtual void text(std::string_view element, std::string_view piece) = 0;
  virtual void close(std::string_view element) = 0;
};

/// Nothing outside the source is read, and a document that declares entities is refused.
void parse_xml(ByteSource& source, XmlHandler& handler);

/// The name of the root element of the XML that begins with `head`. Empty for anything else.
std::string_view xml_root(std::string_view head);

/// `text`, which is UTF-8, as it must be written in an element or an attribute.
std::string escape_xml(std::string_view text);

/// `text` without the spaces round it.
std::string_view without_margins(std::string_view text);

}  // namespace isofront::io
