// The half-edges of a store's patches, derived when they are needed.
#pragma once

#include "core/wavefront/half_edges.h"
#include "io/blocks/derived_pages.h"

namespace isofront {

/// While it lives, nothing else may read the patches' meshes.
struct PagedHalfEdges {
  PagedHalfEdges(const PatchFile& file, io::Pager& pager)
      : patches(file),
        meshes(file.meshes(pager)),
        pages(pager, file.count(),
              {[this](size_t p) { return HalfEdges::most_bytes(patches, p); },
               [this](size_t p) {
                 io::Buffer page = HalfEdges::build(patches, p, meshes.read(p));
                 meshes.drop(p);
                 return page;
               },
               HalfEdges::read}) {}

  const PatchFile& patches;
  io::PagedBlocks<PatchMesh> meshes;
  io::DerivedPages<HalfEdges> pages;
};

}  // namespace isofront
