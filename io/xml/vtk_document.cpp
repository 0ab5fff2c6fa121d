#include "io/xml/vtk_document.h"

#include <fmt/format.h>

#include <algorithm>

#include "io/arrays/decoders.h"
#include "io/text/words.h"
#include "io/xml/parse_xml.h"

namespace isofront::io {
namespace {

NumberType vtk_xml_type(const XmlTag& tag, std::string_view attribute, std::endian order) {
  constexpr std::array<std::string_view, 3> kKinds{"UInt", "Int", "Float"};
  for (const auto kind : {NumberType::kUnsigned, NumberType::kSigned, NumberType::kFloat}) {
    for (size_t bytes = kind == NumberType::kFloat ? 4 : 1; bytes <= 8; bytes *= 2) {
      if (tag.text(attribute) == fmt::format("{}{}", kKinds[kind], 8 * bytes)) {
        return {kind, bytes, order};
      }
    }
  }
  tag.refuse(attribute);
}

/// Strips the header that binary data has. That is its size in bytes, or if it is compressed: the
/// number of blocks, the unpacked size of each and of the last, and then each one's packed size.
class VtkHeaderDecoder final : public ArrayDecoder {
 public:
  VtkHeaderDecoder(DecoderChain next, NumberType word_type, bool compressed)
      : next_(std::move(next)), word_type_(word_type), compressed_(compressed) {}

  void feed(std::string_view bytes) override {
    while (words_read_ < words_ && !bytes.empty()) {
      const std::string_view part = bytes.substr(0, word_type_.bytes - word_.size());
      word_ += part;
      bytes.remove_prefix(part.size());
      if (word_.size() == word_type_.bytes) take_word();
    }
    bytes = bytes.substr(0, data_bytes_);
    data_bytes_ -= bytes.size();
    if (!bytes.empty()) next_->feed(bytes);
  }

  void finish() override {
    const bool absent = words_read_ == 0 && word_.empty();  // As some programs leave an empty one.
    if (!complete() && !absent)
      throw FormatError::damaged("an array is shorter than its header claims");
    next_->finish();
  }

  [[nodiscard]] bool complete() const override { return words_read_ == words_ && data_bytes_ == 0; }

 private:
  void take_word() {
    double word = 0;
    word_type_.widen(word_.data(), 0, {&word, 1});
    word_.clear();
    const std::optional<uint64_t> size = as_count(word + static_cast<double>(data_bytes_));
    if (!size) throw FormatError::damaged("an array's header claims an impossible size");
    if (compressed_ && words_read_ == 0) words_ = 3 + *size;
    if (!compressed_ || words_read_ >= 3) data_bytes_ = *size;
    ++words_read_;
  }

  DecoderChain next_;
  NumberType word_type_;
  bool compressed_;
  std::string word_;
  uint64_t words_ = 1;
  uint64_t words_read_ = 0;
  uint64_t data_bytes_ = 0;  // That are still to come.
};

template <StoredArray VtkPiece::*kArray>
StoredArray& piece_array(VtkPiece& piece) {
  return piece.*kArray;
}

template <VtkCellArrays VtkPiece::*kCells, StoredArray VtkCellArrays::*kArray>
StoredArray& cell_array(VtkPiece& piece) {
  return piece.*kCells.*kArray;
}

/// One of a piece's arrays.
struct VtkSlot {
  StoredArray& (*in)(VtkPiece&) = nullptr;
  std::optional<uint64_t> count;  ///< Of its values. Nothing claims that of a connectivity.
};

template <VtkCellArrays VtkPiece::*kCells>
VtkSlot cell_slot(const VtkPiece& piece, std::string_view name) {
  const uint64_t count = (piece.*kCells).count;
  if (count == 0) return {};
  if (name == "connectivity") return {cell_array<kCells, &VtkCellArrays::connectivity>};
  if (name == "offsets") return {cell_array<kCells, &VtkCellArrays::offsets>, count};
  return {};
}

VtkSlot geometry_slot(const VtkPiece& piece, const XmlTag& tag) {
  const std::string_view name = tag.text("Name");
  if (tag.parent == "Points" && piece.point_count > 0) {
    if (tag.count("NumberOfComponents") != 3) tag.refuse("NumberOfComponents");
    return {piece_array<&VtkPiece::points>, 3 * piece.point_count};
  }
  if (tag.parent == "Cells" && name == "types" && piece.cells.count > 0) {
    return {piece_array<&VtkPiece::cell_types>, piece.cells.count};
  }
  if (tag.parent == "Cells") return cell_slot<&VtkPiece::cells>(piece, name);
  if (tag.parent == "Polys") return cell_slot<&VtkPiece::polygons>(piece, name);
  if (tag.parent == "Strips") return cell_slot<&VtkPiece::strips>(piece, name);
  return {};
}

class VtkHandler final : public XmlHandler {
 public:
  VtkHandler(ByteSource& source, std::string_view field, ArrayStore& store, const Scratch& scratch)
      : source_(source),
        field_(field),
        store_(store),
        scratch_(scratch),
        pieces_(scratch.budget, "the file's pieces"),
        appended_(scratch.budget, "the file's pieces") {}

  GrowingArray<VtkPiece> read() {
    parse_xml(source_, *this);
    if (!appended_.empty()) read_appended();
    source_.skip_rest();
    return std::move(pieces_);
  }

  bool open(const XmlTag& tag) override {
    if (decoder_ &&
        (tag.name == "Piece" || tag.name == "DataArray" || tag.name == "AppendedData")) {
      throw FormatError::damaged(fmt::format("a <{}> is out of place", tag.name));
    }
    if (tag.parent.empty()) open_file(tag);
    if (tag.name == "Piece") open_piece(tag);
    if (tag.name == "DataArray" && !pieces_.empty()) open_array(tag);
    if (tag.name != "AppendedData") return true;
    appended_encoding_ = tag.text("encoding");
    if (appended_encoding_ != "raw" && appended_encoding_ != "base64") tag.refuse("encoding");
    return false;  // Raw data is not XML.
  }

  void text(std::string_view element, std::string_view piece) override {
    if (element == "DataArray" && decoder_) decoder_->feed(piece);
  }

  void close(std::string_view element) override {
    if (element == "DataArray" && decoder_) std::exchange(decoder_, nullptr)->finish();
  }

 private:
  struct Appended {
    uint64_t offset;
    size_t piece;
    VtkSlot slot;
  };

  void open_file(const XmlTag& tag) {
    const std::string_view type = tag.text("type");
    if (type != "PolyData" && type != "UnstructuredGrid") {
      throw FormatError(fmt::format(
          "it is a VTK file of type {}, not PolyData or UnstructuredGrid; in ParaView, apply "
          "Extract Surface and save the result as one .vtp file",
          quote(type)));
    }
    const std::string_view order = tag.text("byte_order");
    if (order == "BigEndian") header_type_.order = std::endian::big;
    if (order != "BigEndian" && order != "LittleEndian" && !order.empty()) tag.refuse("byte_order");
    if (!tag.text("header_type").empty()) {
      header_type_ = vtk_xml_type(tag, "header_type", header_type_.order);
    }
    compressor_ = tag.text("compressor");
  }

  void open_piece(const XmlTag& tag) {
    pieces_.push(
        {.place = tag.place,
         .point_count = tag.count("NumberOfPoints"),
         .polygons = {tag.count("NumberOfPolys", 0)},
         .strips = {tag.count("NumberOfStrips", 0)},
         .vertex_and_line_cells = tag.count("NumberOfVerts", 0) + tag.count("NumberOfLines", 0),
         .cells = {tag.count("NumberOfCells", 0)}});
  }

  [[nodiscard]] VtkSlot slot_for(const XmlTag& tag) const {
    if (field_.empty()) return geometry_slot(pieces_.back(), tag);
    if (tag.parent != "PointData" || tag.text("Name") != field_) return {};
    return {piece_array<&VtkPiece::field>, pieces_.back().point_count};
  }

  void open_array(const XmlTag& tag) {
    const VtkSlot slot = slot_for(tag);
    if (slot.in == nullptr) return;
    StoredArray& array = slot.in(pieces_.back());
    if (array.place.number != 0) return;  // A later time step.
    array.place = tag.place;

    const std::string_view format = tag.text("format");
    if (spells(format, "ascii")) {
      decoder_ = decode_numbers(store_array(store_, array, slot.count));
      return;
    }
    array.type = vtk_xml_type(tag, "type", header_type_.order);
    if (!compressor_.empty() && compressor_ != "vtkZLibDataCompressor") {
      throw FormatError(fmt::format(
          "its compressor is {}; save it with ZLib or without compression", quote(compressor_)));
    }
    if (spells(format, "binary")) {
      decoder_ = decode_base64(binary_decoder(array, slot.count));
    } else if (spells(format, "appended")) {
      appended_.push({tag.count("offset"), pieces_.size() - 1, slot});
    } else {
      tag.refuse("format");
    }
  }

  DecoderChain binary_decoder(StoredArray& array, std::optional<uint64_t> count) {
    DecoderChain chain = store_array(store_, array, count);
    if (!compressor_.empty()) chain = decode_zlib(std::move(chain), scratch_.budget);
    return std::make_unique<VtkHeaderDecoder>(std::move(chain), header_type_, !compressor_.empty());
  }

  /// The offsets count the file's bytes after an underscore. The source cannot go back, so the
  /// arrays are read in that order.
  void read_appended() try {
    if (appended_encoding_.empty()) throw FormatError::damaged("it has no <AppendedData>");
    while (!source_.peek(1).empty() && is_space(source_.peek(1)[0])) source_.skip(1);
    if (!source_.peek(1).starts_with('_'))
      throw FormatError::damaged("no \"_\" begins the appended data");
    source_.skip(1);
    const uint64_t start = source_.offset();

    const std::span<Appended> arrays = appended_.span();
    std::ranges::sort(arrays, {}, &Appended::offset);
    for (size_t i = 0; i < arrays.size(); ++i) {
      feed_until(start + arrays[i].offset, nullptr);
      const VtkSlot& slot = arrays[i].slot;
      DecoderChain decoder = binary_decoder(slot.in(pieces_[arrays[i].piece]), slot.count);
      if (appended_encoding_ == "base64") decoder = decode_base64(std::move(decoder));
      feed_until(i + 1 < arrays.size() ? start + arrays[i + 1].offset : UINT64_MAX, decoder.get());
      decoder->finish();
    }
  } catch (const FormatError& fault) {
    source_.fail(Place::byte(source_.offset()), fault.what());
  }

  /// Stops early once the `decoder` has all of its array. Without one, it skips the bytes.
  void feed_until(uint64_t end, ArrayDecoder* decoder) {
    while (source_.offset() < end && (decoder == nullptr || !decoder->complete())) {
      std::string_view bytes = source_.peek(1).substr(0, end - source_.offset());
      if (appended_encoding_ == "base64") bytes = bytes.substr(0, bytes.find('<'));
      if (bytes.empty())
        throw FormatError("the appended data is cut short; copy or export it again");
      if (decoder != nullptr) decoder->feed(bytes);
      source_.skip(bytes.size());
    }
  }

  ByteSource& source_;
  std::string_view field_;
  ArrayStore& store_;
  const Scratch& scratch_;
  NumberType header_type_{NumberType::kUnsigned, 4};
  std::string compressor_;
  std::string appended_encoding_;
  GrowingArray<VtkPiece> pieces_;
  GrowingArray<Appended> appended_;
  DecoderChain decoder_;  // Of the open array, if it is wanted and inline.
};

}  // namespace

bool is_vtk_xml(std::string_view head) { return xml_root(head) == "VTKFile"; }

GrowingArray<VtkPiece> parse_vtk_xml(ByteSource& source, std::string_view field, ArrayStore& store,
                                     const Scratch& scratch) {
  return VtkHandler(source, field, store, scratch).read();
}

}  // namespace isofront::io
