// A map as GIFTI (GIFTI Surface Data Format, version 1.0): one array, in base64.
#include <fmt/format.h>

#include <algorithm>

#include "io/arrays/decoders.h"
#include "io/fields/map_writer.h"
#include "io/mesh/output_formats.h"
#include "io/xml/parse_xml.h"

namespace isofront::io {
namespace {

/// A multiple of 3, so that only the last run is padded.
constexpr size_t kGiftiRunBytes = 48 * kKiB;

constexpr std::string_view kGiftiHeader = R"(<?xml version="1.0" encoding="UTF-8"?>
<GIFTI Version="1.0" NumberOfDataArrays="1">
  <MetaData>{structure}</MetaData>
  <LabelTable/>
  <DataArray Intent="NIFTI_INTENT_{intent}" DataType="NIFTI_TYPE_{type}"
             ArrayIndexingOrder="RowMajorOrder" Dimensionality="1" Dim0="{vertices}"
             Encoding="Base64Binary" Endian="LittleEndian"
             ExternalFileName="" ExternalFileOffset="">
    <MetaData>{name}</MetaData>
    <Data>)";
constexpr std::string_view kGiftiFooter = "</Data>\n  </DataArray>\n</GIFTI>\n";

std::string gifti_item(std::string_view name, std::string_view value) {
  if (value.empty()) return "";
  return fmt::format("<MD><Name>{}</Name><Value>{}</Value></MD>", name, escape_xml(value));
}

class GiftiWriter final : public MapWriter {
 public:
  GiftiWriter(const Path& path, const MapShape& shape, Budget& budget)
      : buffers_(budget.take(4 * kGiftiRunBytes, "the output")), staged_(path) {
    using fmt::arg;
    text_ = fmt::format(
        kGiftiHeader,
        arg("structure", gifti_item("AnatomicalStructurePrimary", shape.metadata.structure)),
        arg("intent", extension_of(path.stem()) == ".func" ? "NONE" : "SHAPE"),
        arg("type", shape.kind == MapKind::kLabel ? "INT32" : "FLOAT32"),
        arg("vertices", shape.vertices), arg("name", gifti_item("Name", shape.name())));
  }

  void append(std::span<const std::byte> values) override {
    while (!values.empty()) {
      const size_t count = std::min(values.size(), kGiftiRunBytes - held_.size());
      held_.append(reinterpret_cast<const char*>(values.data()), count);
      values = values.subspan(count);
      if (held_.size() == kGiftiRunBytes) flush("");
    }
  }

  StagedFile finish() override {
    flush(kGiftiFooter);
    return std::move(staged_);
  }

 private:
  void flush(std::string_view ending) {
    encode_base64(held_, text_);
    text_ += ending;
    staged_.file().write_at(written_, std::as_bytes(std::span(text_)));
    staged_.file().write_behind(written_, text_.size());
    written_ += text_.size();
    held_.clear();
    text_.clear();
  }

  Grant buffers_;
  StagedFile staged_;
  std::string held_;  // Bytes that are not yet encoded.
  std::string text_;
  uint64_t written_ = 0;
};

}  // namespace

std::unique_ptr<MapWriter> make_gifti_writer(const Path& path, const MapShape& shape,
                                             Budget& budget) {
  return std::make_unique<GiftiWriter>(path, shape, budget);
}

}  // namespace isofront::io
