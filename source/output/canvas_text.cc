#include <lsweeps/base/strings.h>
#include <lsweeps/output/canvas.h>

#ifdef LSWEEPS_WITH_CAIRO
#include <cairo.h>
#endif

#include <memory>

namespace lsweeps
{
#ifdef LSWEEPS_WITH_CAIRO
bool Canvas::draws_text()
{
  return true;
}

void Canvas::write(const std::string &words, double x, double y, double align, double size)
{
  const std::unique_ptr<cairo_surface_t, decltype(&cairo_surface_destroy)> surface(
      cairo_image_surface_create_for_data(reinterpret_cast<unsigned char *>(pixels.data()),
                                          CAIRO_FORMAT_RGB24, width, height, width * int(sizeof pixels[0])),
      cairo_surface_destroy);
  const std::unique_ptr<cairo_t, decltype(&cairo_destroy)> pen(cairo_create(surface.get()), cairo_destroy);
  cairo_set_source_rgb(pen.get(), ink[0], ink[1], ink[2]);
  cairo_select_font_face(pen.get(), "sans-serif", CAIRO_FONT_SLANT_NORMAL, CAIRO_FONT_WEIGHT_NORMAL);
  cairo_set_font_size(pen.get(), size);
  cairo_text_extents_t extents;
  cairo_text_extents(pen.get(), words.c_str(), &extents);
  cairo_move_to(pen.get(), std::round(x - align * extents.x_advance), std::round(y + .35 * size));
  cairo_show_text(pen.get(), words.c_str());
  cairo_surface_flush(surface.get());
  if (const cairo_status_t status = cairo_status(pen.get()); status != CAIRO_STATUS_SUCCESS)
    throw RunError(text("cannot draw the picture: ", cairo_status_to_string(status), "."));
}
#else
bool Canvas::draws_text()
{
  return false;
}

void Canvas::write(const std::string & /*words*/, double /*x*/, double /*y*/, double /*align*/,
                   double /*size*/)
{
}
#endif
} // namespace lsweeps
