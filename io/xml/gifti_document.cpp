#include "io/xml/gifti_document.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "io/arrays/decoders.h"
#include "io/text/words.h"
#include "io/xml/parse_xml.h"

namespace isofront::io {
namespace {

constexpr size_t kMostGiftiNameBytes = 1024;

/// The standard has three of these, and libraries write the others too.
constexpr std::array<std::pair<std::string_view, NumberType>, 10> kNiftiTypes{{
    {"NIFTI_TYPE_UINT8", {NumberType::kUnsigned, 1}},
    {"NIFTI_TYPE_UINT16", {NumberType::kUnsigned, 2}},
    {"NIFTI_TYPE_UINT32", {NumberType::kUnsigned, 4}},
    {"NIFTI_TYPE_UINT64", {NumberType::kUnsigned, 8}},
    {"NIFTI_TYPE_INT8", {NumberType::kSigned, 1}},
    {"NIFTI_TYPE_INT16", {NumberType::kSigned, 2}},
    {"NIFTI_TYPE_INT32", {NumberType::kSigned, 4}},
    {"NIFTI_TYPE_INT64", {NumberType::kSigned, 8}},
    {"NIFTI_TYPE_FLOAT32", {NumberType::kFloat, 4}},
    {"NIFTI_TYPE_FLOAT64", {NumberType::kFloat, 8}},
}};

/// Early versions of nibabel wrote the names of gifticlib's constants.
bool says(const XmlTag& tag, std::string_view attribute, std::string_view standard,
          std::string_view constant) {
  return tag.text(attribute) == standard || tag.text(attribute) == constant;
}

NumberType nifti_type(const XmlTag& tag) {
  const bool big = says(tag, "Endian", "BigEndian", "GIFTI_ENDIAN_BIG");
  if (!big && !says(tag, "Endian", "LittleEndian", "GIFTI_ENDIAN_LITTLE")) tag.refuse("Endian");
  for (const auto& [name, type] : kNiftiTypes) {
    if (name != tag.text("DataType")) continue;
    return {type.kind, type.bytes, big ? std::endian::big : std::endian::little};
  }
  tag.refuse("DataType");
}

GiftiArray gifti_shape(const XmlTag& tag) {
  constexpr uint64_t kMostDimensions = 6;
  constexpr uint64_t kMostValues = uint64_t{1} << 48;
  GiftiArray array{.values = {.place = tag.place}, .rows = tag.count("Dim0")};
  const uint64_t dimensions = tag.count("Dimensionality");
  if (dimensions == 0 || dimensions > kMostDimensions) tag.refuse("Dimensionality");
  if (array.rows > kMostValues) tag.refuse("Dim0");
  for (uint64_t i = 1; i < dimensions; ++i) {
    const std::string name = fmt::format("Dim{}", i);
    const uint64_t size = tag.count(name);
    if (size == 0 || size > kMostValues / array.columns / std::max<uint64_t>(array.rows, 1)) {
      tag.refuse(name);
    }
    array.columns *= size;
  }
  array.column_major = tag.text("ArrayIndexingOrder") == "ColumnMajorOrder";
  if (!array.column_major && array.columns > 1 &&
      tag.text("ArrayIndexingOrder") != "RowMajorOrder") {
    tag.refuse("ArrayIndexingOrder");
  }
  return array;
}

/// The name comes from the file, so it may not lead anywhere else, not even through a link.
Path external_path(const Path& gifti, std::string_view name) {
  std::error_code error;
  if (gifti == "-" || !is_regular_file(gifti, error)) {
    throw FormatError(fmt::format(
        "its data is in the file {}, which must lie beside it; give its path, not a pipe",
        quote(name)));
  }
  const Path folder = canonical(directory_of(gifti), error);
  Path path = weakly_canonical(folder / name, error);
  const bool beside =
      path.parent_path() == folder || path.parent_path() == canonical(gifti, error).parent_path();
  if (!beside || !is_regular_file(path, error)) {
    throw FormatError(fmt::format(
        "its external data file {} does not lie beside it; put it there, and name it without a "
        "folder",
        quote(name)));
  }
  return path;
}

class GiftiHandler final : public XmlHandler {
 public:
  GiftiHandler(const Path& path, GiftiContent wanted, ArrayStore& store, const Scratch& scratch)
      : path_(path), wanted_(wanted), store_(store), scratch_(scratch) {}

  GiftiDocument take() { return std::move(document_); }

  bool open(const XmlTag& tag) override {
    if (tag.name == "DataArray") {
      if (tag.parent != "GIFTI" || array_ != nullptr) {
        throw FormatError::damaged("a <DataArray> is out of place");
      }
      open_array(tag);
    } else if (tag.name == "MD") {
      key_.clear();
      value_.clear();
    }
    return true;
  }

  void text(std::string_view element, std::string_view piece) override {
    if (element == "Data" && decoder_) decoder_->feed(piece);
    if (element == "Name") key_ += piece.substr(0, kMostGiftiNameBytes + 1 - key_.size());
    if (element == "Value") value_ += piece.substr(0, kMostGiftiNameBytes + 1 - value_.size());
  }

  void close(std::string_view element) override {
    if (element == "DataArray" && array_ != nullptr) close_array();
    if (element == "MD" && without_margins(key_) == "AnatomicalStructurePrimary") {
      if (value_.size() > kMostGiftiNameBytes) {
        throw FormatError::damaged(
            fmt::format("the structure's name has more than {} bytes", kMostGiftiNameBytes));
      }
      // The standard puts a surface's structure in its point set, and a map's in the file.
      const bool of_points = document_.points.first && array_ == &*document_.points.first;
      if (of_points || document_.structure.empty()) document_.structure = without_margins(value_);
    }
  }

 private:
  void open_array(const XmlTag& tag) {
    const std::string_view intent = tag.text("Intent");
    if (intent == "NIFTI_INTENT_NODE_INDEX") {
      document_.has_node_index = true;
      return;
    }
    GiftiRole& role = intent == "NIFTI_INTENT_POINTSET"   ? document_.points
                      : intent == "NIFTI_INTENT_TRIANGLE" ? document_.triangles
                                                          : document_.maps;
    if (role.count++ > 0 || (&role == &document_.maps) != (wanted_ == GiftiContent::kMap)) return;

    array_ = &role.first.emplace(gifti_shape(tag));
    const uint64_t count = array_->rows * array_->columns;
    const bool is_text = says(tag, "Encoding", "ASCII", "GIFTI_ENCODING_ASCII");
    if (!is_text) array_->values.type = nifti_type(tag);
    require_disk(scratch_.directory, count * array_->values.type.bytes,
                 fmt::format("{}, whose array at line {} claims {} values,", path_.string(),
                             tag.place.number, count));
    DecoderChain end = store_array(store_, array_->values, count);
    text_lines_ = 0;
    if (is_text) {
      decoder_ = decode_numbers(std::move(end), &text_lines_);
    } else if (says(tag, "Encoding", "Base64Binary", "GIFTI_ENCODING_B64BIN")) {
      decoder_ = decode_base64(std::move(end));
    } else if (says(tag, "Encoding", "GZipBase64Binary", "GIFTI_ENCODING_B64GZ")) {
      decoder_ = decode_base64(decode_zlib(std::move(end), scratch_.budget));
    } else if (says(tag, "Encoding", "ExternalFileBinary", "GIFTI_ENCODING_EXTBIN")) {
      read_external(tag, count * array_->values.type.bytes, *end);
    } else {
      tag.refuse("Encoding");
    }
  }

  void read_external(const XmlTag& tag, uint64_t bytes, ArrayDecoder& end) const {
    const std::string_view name = tag.text("ExternalFileName");
    if (name.empty()) tag.refuse("ExternalFileName");
    const File file = File::open(external_path(path_, name));
    const uint64_t offset = tag.count("ExternalFileOffset", 0);
    if (offset + bytes > file.size()) {
      throw FormatError(
          fmt::format("the array ends at byte {} of {}, which has only {}; copy that file again",
                      offset + bytes, quote(name), file.size()));
    }
    const Array<char> buffer(scratch_.budget, ArrayStore::kRunBytes, "a read buffer");
    for (uint64_t done = 0; done < bytes; done += buffer.size()) {
      const auto run = buffer.span().first(std::min<uint64_t>(buffer.size(), bytes - done));
      file.read_at(offset + done, std::as_writable_bytes(run));
      end.feed({run.data(), run.size()});
      scratch_.advance(0);
    }
    end.finish();
  }

  void close_array() {
    if (decoder_) std::exchange(decoder_, nullptr)->finish();
    // nibabel writes and reads text a row to a line, whichever order the array claims.
    if (array_->column_major && array_->columns > 1 && array_->rows > 1 &&
        text_lines_ == array_->rows) {
      array_->column_major = false;
      array_->order_in_doubt = true;
    }
    array_ = nullptr;
  }

  const Path& path_;
  GiftiContent wanted_;
  ArrayStore& store_;
  const Scratch& scratch_;
  GiftiDocument document_;

  GiftiArray* array_ = nullptr;  // The one that is open, if it is wanted.
  DecoderChain decoder_;
  uint64_t text_lines_ = 0;
  std::string key_;  // Of the open item of metadata.
  std::string value_;
};

}  // namespace

bool is_gifti(std::string_view head) { return xml_root(head) == "GIFTI"; }

GiftiDocument parse_gifti(ByteSource& source, GiftiContent wanted, ArrayStore& store,
                          const Scratch& scratch) {
  GiftiHandler handler(source.path(), wanted, store, scratch);
  parse_xml(source, handler);
  return handler.take();
}

}  // namespace isofront::io
