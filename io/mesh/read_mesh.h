// Mesh files, told apart by their content.
#pragma once

#include <string_view>

#include "io/bytes/byte_source.h"
#include "io/mesh/mesh_sink.h"

namespace isofront::io {

/// Reads PLY, OBJ, OFF or STL to its end, on the current arena's threads.
RawMesh read_mesh(ByteSource& source, const Scratch& scratch, const ReadOptions& options);

// One reader per format, for a source at its start.
void read_obj(ByteSource& source, MeshSink& sink);
void read_off(ByteSource& source, MeshSink& sink);
void read_ply(ByteSource& source, MeshSink& sink);
void read_ascii_stl(ByteSource& source, MeshSink& sink);
void read_binary_stl(ByteSource& source, MeshSink& sink);

/// Whether `word` begins with OFF's keyword, in any of its forms.
bool has_off_keyword(std::string_view word);
/// Whether the source has exactly the size that it would claim as binary STL.
bool has_binary_stl_size(ByteSource& source);

}  // namespace isofront::io
