// Mesh files, told apart by their content.
#pragma once

#include <string>
#include <string_view>

#include "io/bytes/byte_source.h"
#include "io/mesh/mesh_sink.h"

namespace isofront::io {

/// "PLY, OBJ, ... or GeoTIFF", for messages and help.
std::string input_format_names();

/// Reads any of those to its end, on the current arena's threads.
RawMesh read_mesh(ByteSource& source, const Scratch& scratch, const ReadOptions& options);

// One reader per format, for a source at its start.
void read_obj(ByteSource& source, MeshSink& sink);
void read_off(ByteSource& source, MeshSink& sink);
void read_ply(ByteSource& source, MeshSink& sink);
void read_ascii_stl(ByteSource& source, MeshSink& sink);
void read_binary_stl(ByteSource& source, MeshSink& sink);
void read_vtk_xml(ByteSource& source, MeshSink& sink);
void read_vtk_legacy(ByteSource& source, MeshSink& sink);
void read_gifti(ByteSource& source, MeshSink& sink);
void read_freesurfer(ByteSource& source, MeshSink& sink);
void read_geotiff(ByteSource& source, MeshSink& sink);

/// Whether `word` begins with OFF's keyword, in any of its forms.
bool has_off_keyword(std::string_view word);
/// Whether `head` begins one of FreeSurfer's surface or data files.
bool has_freesurfer_magic(std::string_view head);
/// Whether the source has exactly the size that it would claim as binary STL.
bool has_binary_stl_size(ByteSource& source);

}  // namespace isofront::io
