#include "io/xml/parse_xml.h"

#include <expat.h>
#include <fmt/format.h>
#include <malloc.h>

#include <algorithm>
#include <cstdlib>
#include <exception>
#include <memory>
#include <vector>

#include "io/arrays/decoders.h"
#include "io/text/words.h"

namespace isofront::io {
namespace {

/// Expat keeps each tag or comment whole, and every name that it has met. Text is not kept.
constexpr size_t kMostExpatBytes = 2 * kMiB;
constexpr size_t kXmlChunkBytes = 64 * kKiB;

/// Expat's allocator takes no context. A parser lives within one call, on one thread.
thread_local size_t expat_bytes = 0;

void* expat_resize(void* block, size_t size) {
  const size_t others = expat_bytes - malloc_usable_size(block);
  if (size > kMostExpatBytes || others + size > kMostExpatBytes) return nullptr;
  void* const resized = std::realloc(block, std::max<size_t>(size, 1));
  if (resized != nullptr) expat_bytes = others + malloc_usable_size(resized);
  return resized;
}

void expat_free(void* block) {
  expat_bytes -= malloc_usable_size(block);
  std::free(block);
}

constexpr XML_Memory_Handling_Suite kBoundedMemory{
    [](size_t size) { return expat_resize(nullptr, size); }, expat_resize, expat_free};

/// `ByteSource` has turned wide text into UTF-8, whatever its declaration says.
const char* actual_encoding(std::string_view head) {
  std::string declaration(head.substr(0, std::min<size_t>(head.find('>'), 256)));
  std::ranges::transform(declaration, declaration.begin(), to_lower);
  return declaration.find("utf") != std::string::npos ? "UTF-8" : nullptr;
}

class XmlParser {
 public:
  XmlParser(ByteSource& source, XmlHandler& handler)
      : source_(source), handler_(handler), grant_(source.budget().take(kMostExpatBytes, "XML")) {
    // XML allows nothing before its declaration, but some programs write a blank line there.
    for (std::string_view head; !(head = source.peek(1)).empty() && is_space(head[0]);) {
      skipped_lines_ += head[0] == '\n' ? 1 : 0;
      source.skip(1);
    }
    parser_.reset(XML_ParserCreate_MM(actual_encoding(source.peek(256)), &kBoundedMemory, nullptr));
    if (!parser_) throw std::bad_alloc();
    XML_SetUserData(parser_.get(), this);
    XML_SetElementHandler(parser_.get(), relay<&XmlParser::open>, relay<&XmlParser::close>);
    XML_SetCharacterDataHandler(parser_.get(), relay<&XmlParser::text>);
    XML_SetEntityDeclHandler(parser_.get(), [](void* self, auto... /*declaration*/) {
      relay<&XmlParser::refuse_entity>(self);
    });
  }

  void parse() {
    const uint64_t start = source_.offset();
    for (bool last = false; !last;) {
      const std::string_view chunk = source_.peek(kXmlChunkBytes).substr(0, kXmlChunkBytes);
      last = chunk.empty();
      const XML_Status status =
          XML_Parse(parser_.get(), chunk.data(), static_cast<int>(chunk.size()), last ? 1 : 0);
      if (failure_) std::rethrow_exception(failure_);
      if (stop_) {
        if (start + *stop_ < source_.offset()) source_.fail(place(), "a tag is too long");
        return source_.skip(start + *stop_ - source_.offset());
      }
      if (status != XML_STATUS_OK) refuse_syntax(last);
      source_.skip(chunk.size());
    }
  }

 private:
  /// No exception may pass through Expat, which is C.
  template <auto kMethod, class... Arguments>
  static void relay(void* parser, Arguments... arguments) {
    auto& self = *static_cast<XmlParser*>(parser);
    if (self.failure_ || self.stop_) return;
    try {
      try {
        (self.*kMethod)(arguments...);
      } catch (const FormatError& fault) {
        self.source_.fail(self.place(), fault.what());
      }
    } catch (...) {
      self.failure_ = std::current_exception();
    }
    if (self.failure_ || self.stop_) XML_StopParser(self.parser_.get(), XML_FALSE);
  }

  void open(const char* name, const char** attributes) {
    const std::string_view parent =
        open_elements_.empty() ? std::string_view() : open_elements_.back();
    if (!handler_.open({name, parent, attributes, place()})) {
      stop_ = XML_GetCurrentByteIndex(parser_.get()) + XML_GetCurrentByteCount(parser_.get());
    }
    open_elements_.emplace_back(name);
  }

  void close(const char* name) {
    handler_.close(name);
    open_elements_.pop_back();
  }

  void text(const char* piece, int size) {
    handler_.text(open_elements_.back(), {piece, static_cast<size_t>(size)});
  }

  void refuse_entity() const {
    source_.fail(place(),
                 "it declares an XML entity, which could expand without limit or name another "
                 "file; export it again without one");
  }

  [[noreturn]] void refuse_syntax(bool at_end) const {
    const XML_Error error = XML_GetErrorCode(parser_.get());
    if (error == XML_ERROR_NO_MEMORY) {
      source_.fail(place(), fmt::format("its XML tags and comments need more than the limit of {}; "
                                        "export it again",
                                        format_bytes(kMostExpatBytes)));
    }
    source_.fail(place(), at_end ? "the XML is cut short; copy or export it again"
                                 : fmt::format("the XML is damaged: {}; copy or export it again",
                                               XML_ErrorString(error)));
  }

  [[nodiscard]] Place place() const {
    return Place::line(skipped_lines_ + XML_GetCurrentLineNumber(parser_.get()));
  }

  ByteSource& source_;
  XmlHandler& handler_;
  Grant grant_;
  std::unique_ptr<XML_ParserStruct, void (*)(XML_Parser)> parser_{nullptr, XML_ParserFree};
  std::vector<std::string> open_elements_;
  uint64_t skipped_lines_ = 0;
  std::optional<uint64_t> stop_;  // Where the handler ended the parsing.
  std::exception_ptr failure_;
};

}  // namespace

std::string_view XmlTag::text(std::string_view attribute) const {
  for (const char** pair = attributes; *pair != nullptr; pair += 2) {
    if (pair[0] == attribute) return without_margins(pair[1]);
  }
  return {};
}

uint64_t XmlTag::count(std::string_view attribute, std::optional<uint64_t> fallback) const {
  const std::string_view word = text(attribute);
  const std::optional<uint64_t> value =
      word.empty() ? fallback : as_count(parse_number(word).value_or(-1));
  if (!value) refuse(attribute);
  return *value;
}

void XmlTag::refuse(std::string_view attribute) const {
  const std::string_view value = text(attribute);
  throw FormatError(value.empty()
                        ? fmt::format("<{}> has no {}; export the file again", name, attribute)
                        : fmt::format("cannot read a <{}> whose {} is {}; export the file again",
                                      name, attribute, quote(value)));
}

void parse_xml(ByteSource& source, XmlHandler& handler) { XmlParser(source, handler).parse(); }

std::string_view xml_root(std::string_view head) {
  if (!without_margins(head).starts_with('<')) return {};
  for (size_t at = head.find('<'); at < head.size() - 1;) {
    const std::string_view rest = head.substr(at + 1);
    if (is_letter(rest[0])) return rest.substr(0, rest.find_first_of(" \t\r\n/>"));
    at = head.find('<', rest.starts_with("!--") ? head.find("-->", at) : at + 1);
  }
  return {};
}

std::string escape_xml(std::string_view text) {
  std::string escaped;
  for (const char c : text) {
    if (std::string_view("<>&\"'\t\n\r").find(c) != std::string_view::npos) {
      escaped += fmt::format("&#{};", int{c});
    } else {
      escaped += static_cast<uint8_t>(c) < ' ' ? '?' : c;  // XML 1.0 cannot hold these at all.
    }
  }
  return escaped;
}

std::string_view without_margins(std::string_view text) {
  while (!text.empty() && is_space(text.front())) text.remove_prefix(1);
  while (!text.empty() && is_space(text.back())) text.remove_suffix(1);
  return text;
}

}  // namespace isofront::io
