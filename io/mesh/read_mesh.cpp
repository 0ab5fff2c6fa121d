#include "io/mesh/read_mesh.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "io/raster/tiff_file.h"
#include "io/text/words.h"
#include "io/xml/gifti_document.h"
#include "io/xml/vtk_document.h"
#include "isofront/error.h"

namespace isofront::io {
namespace {

using namespace std::string_view_literals;

/// What users may well give by mistake.
struct Foreign {
  size_t offset;
  std::string_view magic;
  std::string_view what;
  bool archive = false;
};

constexpr std::array kForeign{
    Foreign{0, "PK\x03\x04", "a zip archive", true},
    Foreign{0, "\xFD\x37zXZ", "an xz archive", true},
    Foreign{0, "7z\xBC\xAF", "a 7z archive", true},
    Foreign{0, "Rar!\x1A", "a RAR archive", true},
    Foreign{0, "\x1F\x8B\x08", "an archive inside an archive", true},
    Foreign{257, "ustar\0"sv, "a tar archive", true},
    Foreign{257, "ustar  \0"sv, "a tar archive", true},
    Foreign{0, "glTF", "binary glTF"},
    Foreign{0, "{", "JSON, perhaps glTF"},
    Foreign{0, "<", "XML or a web page"},
    Foreign{0, "Kaydara FBX", "FBX"},
    Foreign{0, "; FBX", "FBX"},
    Foreign{0, "#!ascii label", "a FreeSurfer label, which has no surface"},
    Foreign{0, "#!ascii version", "FreeSurfer's text form, which mris_convert turns back"},
    Foreign{344, "n+1\0"sv, "a NIfTI volume"},
    Foreign{4, "n+2\0"sv, "a NIfTI volume or CIFTI data"},
    Foreign{0, "\x89HDF", "HDF5, perhaps netCDF or VTKHDF"},
    Foreign{0, "ncols", "an Esri grid, which gdal_translate turns into GeoTIFF"},
    Foreign{0, "NCOLS", "an Esri grid, which gdal_translate turns into GeoTIFF"},
    Foreign{0, "\x89PNG", "a PNG image"},
    Foreign{0, "\xFF\xD8\xFF", "a JPEG image"},
    Foreign{0, "#VRML", "VRML"},
    Foreign{0, "DRACO", "Draco"},
    Foreign{0, "LASF", "a LAS point cloud"},
    Foreign{0, "\x93NUMPY", "a NumPy array"},
    Foreign{0, "version https://git-lfs", "a Git LFS pointer, which `git lfs pull` replaces"},
};

/// A tenth of arbitrary bytes are control characters, and STL's facets have more.
bool looks_binary(std::string_view head) {
  head = head.substr(0, 4 * kKiB);
  const auto controls = static_cast<size_t>(std::ranges::count_if(
      head, [](char c) { return static_cast<uint8_t>(c) < ' ' && !is_space(c); }));
  return controls > 1 && 32 * controls > head.size();
}

void refuse_foreign(ByteSource& source) {
  const std::string_view head = source.peek(ByteSource::kMostPeek);
  for (const Foreign& foreign : kForeign) {
    if (!head.substr(std::min(foreign.offset, head.size())).starts_with(foreign.magic)) continue;
    if (foreign.magic.size() == 1 && looks_binary(head)) continue;  // STL begins with free text.
    source.fail(fmt::format("it is {}; {}", foreign.what,
                            foreign.archive ? "unpack it first, or use gzip, bzip2 or zstd"
                                            : "give " + input_format_names()));
  }
}

/// Whether ASCII STL's second keyword follows the first line, which may have anything in it.
bool continues_as_ascii_stl(std::string_view head) {
  take_line(head);
  return spells(take_word(head), "facet") && spells(take_word(head), "normal") &&
         parse_number(take_word(head)) && !looks_binary(head.substr(0, 128));
}

/// The start of a file, as the formats look at it.
struct FileHead {
  explicit FileHead(ByteSource& source)
      : bytes(source.peek(ByteSource::kMostPeek)), binary(looks_binary(bytes)), statements(bytes) {
    skip_comments(statements);
    std::string_view text = statements;
    first_word = take_word(text);
    second_word = take_word(text);
  }

  std::string_view bytes;
  bool binary;
  std::string_view statements;  ///< What follows the leading comments.
  std::string_view first_word;
  std::string_view second_word;
  bool has_binary_stl_size = false;
};

/// How strongly a file's start points to a format.
enum class Evidence : uint8_t {
  kNone,
  kDefault,  ///< Nothing speaks against it.
  kHint,
  kKeyword,    ///< Its first word, once the text is decoded.
  kSignature,  ///< Bytes that no other format begins with.
  kSize        ///< Binary STL begins with free text, which may look like any signature.
};

Evidence evidence_if(bool found, Evidence evidence) { return found ? evidence : Evidence::kNone; }

Evidence ply_evidence(const FileHead& head) {
  return evidence_if(spells(head.first_word, "ply"), Evidence::kKeyword);
}

Evidence obj_evidence(const FileHead& head) {
  return evidence_if(!head.binary, Evidence::kDefault);
}

Evidence off_evidence(const FileHead& head) {
  if (has_off_keyword(head.first_word) && (!head.binary || spells(head.second_word, "binary"))) {
    return Evidence::kKeyword;
  }
  // The keyword is optional.
  return evidence_if(!head.binary && parse_number(head.first_word), Evidence::kHint);
}

Evidence ascii_stl_evidence(const FileHead& head) {
  if (spells(head.first_word.substr(0, 5), "solid")) {
    return evidence_if(!head.binary || continues_as_ascii_stl(head.statements), Evidence::kKeyword);
  }
  return evidence_if(!head.binary && spells(head.first_word, "facet"), Evidence::kHint);
}

Evidence binary_stl_evidence(const FileHead& head) {
  return head.has_binary_stl_size ? Evidence::kSize : evidence_if(head.binary, Evidence::kDefault);
}

bool is_legacy_vtk(std::string_view head) { return spells(head.substr(0, 14), "# vtk datafile"); }

template <bool (*kHasSignature)(std::string_view)>
Evidence signature_evidence(const FileHead& head) {
  return evidence_if(kHasSignature(head.bytes), Evidence::kSignature);
}

struct InputFormat {
  std::string_view name;
  Evidence (*evidence)(const FileHead&);
  void (*read)(ByteSource&, MeshSink&);
};

/// The one list of input formats. The strongest evidence chooses the reader.
constexpr std::array kInputFormats{
    InputFormat{"PLY", ply_evidence, read_ply},
    InputFormat{"OBJ", obj_evidence, read_obj},
    InputFormat{"OFF", off_evidence, read_off},
    InputFormat{"STL", ascii_stl_evidence, read_ascii_stl},
    InputFormat{"STL", binary_stl_evidence, read_binary_stl},
    InputFormat{"VTK", signature_evidence<is_vtk_xml>, read_vtk_xml},
    InputFormat{"VTK", signature_evidence<is_legacy_vtk>, read_vtk_legacy},
    InputFormat{"GIFTI", signature_evidence<is_gifti>, read_gifti},
    InputFormat{"FreeSurfer", signature_evidence<has_freesurfer_magic>, read_freesurfer},
    InputFormat{"GeoTIFF", signature_evidence<is_tiff>, read_geotiff},
};

const InputFormat& likeliest_format(const FileHead& head) {
  return *std::ranges::max_element(
      kInputFormats, {}, [&](const InputFormat& format) { return format.evidence(head); });
}

const InputFormat& detect_format(ByteSource& source) {
  FileHead raw(source);
  raw.has_binary_stl_size = has_binary_stl_size(source);
  const InputFormat& format = likeliest_format(raw);
  if (format.evidence(raw) >= Evidence::kSignature) return format;
  refuse_foreign(source);

  source.decode_text();
  const FileHead text(source);
  if (text.bytes.empty())
    source.fail("it is empty; check that the export or the download finished");
  return likeliest_format(text);
}

}  // namespace

std::string input_format_names() {
  std::string names;
  std::string_view previous;
  for (const InputFormat& format : kInputFormats) {
    if (std::exchange(previous, format.name) == format.name) continue;
    if (!names.empty()) names += format.name == kInputFormats.back().name ? " or " : ", ";
    names += format.name;
  }
  return names;
}

RawMesh read_mesh(ByteSource& source, const Scratch& scratch, const ReadOptions& options) {
  const InputFormat& format = detect_format(source);
  if (options.z_scale && format.read != read_geotiff) {
    throw UsageError(fmt::format("--z-scale is for the heights of a GeoTIFF, and {} is {}",
                                 source.name(), format.name));
  }
  MeshSink sink(source, scratch, options);
  format.read(source, sink);
  return sink.finish();
}

}  // namespace isofront::io
