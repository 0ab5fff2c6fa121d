#include "io/mesh/read_mesh.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "io/text/words.h"

namespace isofront::io {
namespace {

using namespace std::string_view_literals;
using Reader = void (*)(ByteSource&, MeshSink&);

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
    Foreign{0, "# vtk DataFile", "VTK"},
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
                                            : "give a PLY, OBJ, OFF or STL mesh"));
  }
}

/// Whether ASCII STL's second keyword follows the first line, which may have anything in it.
bool continues_as_ascii_stl(std::string_view head) {
  take_line(head);
  return spells(take_word(head), "facet") && spells(take_word(head), "normal") &&
         parse_number(take_word(head)) && !looks_binary(head.substr(0, 128));
}

Reader choose_reader(ByteSource& source) {
  source.peek(ByteSource::kMostPeek);
  if (has_binary_stl_size(source)) return read_binary_stl;
  refuse_foreign(source);
  source.decode_text();

  const std::string_view head = source.peek(ByteSource::kMostPeek);
  if (head.empty()) source.fail("it is empty; check that the export or the download finished");
  std::string_view text = head;
  skip_comments(text);
  const std::string_view statements = text;
  const std::string_view first = take_word(text);
  if (spells(first, "ply")) return read_ply;
  const bool binary = looks_binary(head);
  if (has_off_keyword(first) && (!binary || spells(take_word(text), "binary"))) return read_off;
  if (spells(first.substr(0, 5), "solid") && (!binary || continues_as_ascii_stl(statements))) {
    return read_ascii_stl;
  }
  if (binary) return read_binary_stl;
  if (spells(first, "facet")) return read_ascii_stl;
  return parse_number(first) ? read_off : read_obj;  // OFF's keyword is optional.
}

}  // namespace

RawMesh read_mesh(ByteSource& source, const Scratch& scratch, const ReadOptions& options) {
  MeshSink sink(source, scratch, options);
  choose_reader(source)(source, sink);
  return sink.finish();
}

}  // namespace isofront::io
