#include "io/image/png_writer.h"

#include <fmt/format.h>
#include <png.h>

#include <csetjmp>
#include <exception>
#include <new>

#include "io/system/staging.h"
#include "isofront/error.h"

namespace isofront::io {

struct PngWriter::State {
  State(const Path& path, unsigned columns, Budget& budget)
      : grant(budget.take(footprint(columns), "the PNG encoder")),
        staged(path),
        width(columns),
        png(png_create_write_struct(PNG_LIBPNG_VER_STRING, this, on_error, nullptr)),
        info(png_create_info_struct(png)) {}
  ~State() { png_destroy_write_struct(&png, &info); }

  /// No exception may cross libpng, so failures wait in `failure` until `call` is back. `steps`
  /// must hold nothing that has a destructor.
  template <class Steps>
  void call(Steps steps) {
    if (setjmp(png_jmpbuf(png)) == 0) steps();
    if (failure) std::rethrow_exception(failure);
  }

  static void on_error(png_structp png, png_const_charp message) {
    auto& state = *static_cast<State*>(png_get_error_ptr(png));
    state.failure = std::make_exception_ptr(
        Error(fmt::format("cannot encode {}: {}", state.staged.file().name(), message)));
    png_longjmp(png, 1);
  }

  static void on_write(png_structp png, png_bytep bytes, size_t size) {
    auto& state = *static_cast<State*>(png_get_io_ptr(png));
    if (state.failure) return;
    try {
      state.staged.file().write_at(state.written, std::as_bytes(std::span(bytes, size)));
      state.written += size;
    } catch (...) {
      state.failure = std::current_exception();
    }
  }

  Grant grant;
  StagedFile staged;
  unsigned width;
  uint64_t written = 0;
  std::exception_ptr failure;
  png_structp png;
  png_infop info;
};

PngWriter::PngWriter(const Path& path, unsigned width, unsigned height, Budget& budget)
    : state_(std::make_unique<State>(path, width, budget)) {
  State& state = *state_;
  if (state.info == nullptr) throw std::bad_alloc();
  state.call([&] {
    png_set_write_fn(state.png, &state, State::on_write, [](png_structp /*png*/) {});
    png_set_compression_buffer_size(state.png, 128 * kKiB);
    png_set_IHDR(state.png, state.info, width, height, 8, PNG_COLOR_TYPE_RGB, PNG_INTERLACE_NONE,
                 PNG_COMPRESSION_TYPE_DEFAULT, PNG_FILTER_TYPE_DEFAULT);
    png_set_sRGB(state.png, state.info, PNG_sRGB_INTENT_PERCEPTUAL);
    png_write_info(state.png, state.info);
  });
}

PngWriter::~PngWriter() = default;

void PngWriter::append(std::span<const Pixel> pixels) {
  for (size_t first = 0; first < pixels.size(); first += state_->width) {
    state_->call([&] { png_write_row(state_->png, pixels[first].data()); });
  }
}

void PngWriter::commit() {
  state_->call([&] { png_write_end(state_->png, nullptr); });
  state_->staged.commit();
}

}  // namespace isofront::io
