#include "bindings.h"

#include <lsweeps/api/input_files.h>
#include <lsweeps/api/stored_traces.h>
#include <lsweeps/base/values.h>

namespace lsweeps::python
{
namespace
{
FileFormat format_named(const std::string &name)
{
  FileFormat format{};
  parse(name, format);
  return format;
}

/// Returns the time step, and a row for each trace with the columns of lsweeps._recording.PLACE.
std::pair<double, Array<double>> located_traces(const std::string &path, const std::string &format,
                                                double datum, bool elevations_are_depths,
                                                const std::vector<int> &trace_codes, bool drop_zeros,
                                                bool use_offsets, bool takes_geophones)
{
  GatherRequest request{format_named(format), datum,       elevations_are_depths, trace_codes,
                        drop_zeros,           use_offsets, takes_geophones};
  request.keeps_samples = false;
  const Gathers read = released([&] { return read_gathers(path, request, log()); });
  std::vector<double> rows;
  for (const Gathers::Header &h : read.headers)
    rows.insert(rows.end(),
                {double(h.number), double(h.record), h.source[0], h.source[1], h.source[2], h.receiver[0],
                 h.receiver[1], h.receiver[2], h.start, double(h.code), double(h.unit)});
  return {read.step, {std::move(rows)}};
}
} // namespace

void bind_gathers(py::module_ &module)
{
  using Numbers = std::vector<std::size_t>;
  module.def("locate_traces", located_traces);
  py::class_<StoredTraces>(module, "StoredTraces")
      .def(py::init([](const std::string &path, const std::string &format)
                    { return StoredTraces(path, format_named(format)); }))
      .def_property_readonly("is_su", &StoredTraces::is_su)
      .def_property_readonly("is_big_endian", &StoredTraces::is_big_endian)
      .def_property_readonly("traces", &StoredTraces::traces)
      .def_property_readonly("samples_per_trace", &StoredTraces::samples_per_trace)
      .def("file_header", [](StoredTraces &file) { return py::bytes(file.file_header()); })
      .def("headers",
           [](StoredTraces &file, const Numbers &numbers) { return py::bytes(file.headers(numbers)); })
      .def("samples", [](StoredTraces &file, const Numbers &numbers)
           { return Array<float>{released([&] { return file.samples(numbers); })}; });
}
} // namespace lsweeps::python
