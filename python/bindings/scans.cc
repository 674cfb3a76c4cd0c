#include "bindings.h"

#include <lsweeps/api/arrays.h>
#include <lsweeps/api/exposure.h>
#include <lsweeps/api/input_files.h>
#include <lsweeps/api/scan.h>
#include <lsweeps/api/survey_input.h>
#include <lsweeps/output/nifti_files.h>

namespace lsweeps::python
{
namespace
{
void bind_voxels(py::module_ &module)
{
  py::class_<Affine>(module, "Affine")
      .def(py::init<std::array<Point, 3>, Point>())
      .def_readonly("columns", &Affine::columns)
      .def_readonly("origin", &Affine::origin);
  py::class_<Voxels>(module, "Voxels")
      .def(py::init<MultiIndex, Affine, int, double>())
      .def_readonly("shape", &Voxels::shape)
      .def_readonly("place", &Voxels::place)
      .def_readonly("space", &Voxels::space)
      .def_readonly("unit", &Voxels::unit);
  module.def("read_volume",
             [](const std::string &path)
             {
               Volume volume = released([&] { return read_volume(path, &log()); });
               return std::pair(volume.voxels, Array<float>{std::move(volume.values)});
             });
  module.def("write_nifti", [](const std::string &path, const Voxels &voxels, const py::buffer &values,
                               const std::string &description)
             { write_nifti(path, voxels, values_of<float>(values), description); });
  module.def("write_exposure",
             [](const std::string &stem, const Voxels &voxels, const py::buffer &pressure,
                const py::buffer &flux, const py::buffer &power)
             {
               write_exposure(stem, voxels,
                              {values_of<std::complex<float>>(pressure), values_of<float>(flux),
                               values_of<float>(power)});
             });
  module.def("set_focus_mask",
             [](Survey &survey, const Voxels &voxels, const py::buffer &values, const Affine &to_mask) {
               survey.focus_mask = mask_of({voxels, values_of<float>(values)}, to_mask);
             });
  module.def("mechanical_index", mechanical_index);
}

void bind_tissues(py::module_ &module)
{
  py::class_<Scan>(module, "Scan")
      .def(py::init(
          [](const Voxels &voxels, const std::map<MediumProperty, py::buffer> &properties)
          {
            Scan scan{voxels, {}};
            for (const auto &[property, values] : properties)
              scan.properties[property] = values_of<float>(values);
            return scan;
          }))
      .def_readonly_static("bone_from", &Scan::bone_from)
      .def_readonly_static("air_below", &Scan::air_below)
      .def_readonly("voxels", &Scan::voxels)
      .def_readonly("exponent", &Scan::exponent)
      .def("take_properties",
           [](Scan &scan)
           {
             std::map<MediumProperty, Array<float>> arrays;
             for (auto &[property, values] : std::exchange(scan.properties, {}))
               arrays[property].values = std::move(values);
             return arrays;
           })
      .def("resampled", [](const Scan &scan, const Box &box, const Affine &to_scanner)
           { return released([&] { return scan.resampled(box, to_scanner); }); });
  module.def("scan_of_ct",
             [](const Job &job) {
               return released([&] { return scan_of_ct(read_volume(job.ct.file, &log()), job.ct, &log()); });
             });
  py::class_<Placement>(module, "Placement")
      .def(py::init<Affine, Box>())
      .def_readonly("to_scanner", &Placement::to_scanner)
      .def_readonly("box", &Placement::box)
      .def("in_frame", py::overload_cast<Voxels>(&Placement::in_frame, py::const_))
      .def("in_scanner", &Placement::in_scanner);
  module.def("place_survey", [](const Voxels &voxels, const Survey &survey, double frequency, bool may_turn)
             { return place_survey(voxels, survey, frequency, may_turn, &log()); });
}

void bind_arrays(py::module_ &module)
{
  py::class_<ElementPoints>(module, "ElementPoints")
      .def(py::init(
          [](const std::vector<Transducer> &elements, const Job &job, double wavelength)
          { return ElementPoints(elements, job.settings.dimension, job.settings.geometry, wavelength); }))
      .def_readonly("points", &ElementPoints::points)
      .def_readonly("areas", &ElementPoints::areas)
      .def("means", [](const ElementPoints &own, const py::buffer &values)
           { return own.means(values_of<Complex>(values)); });
  module.def("outline_of", [](const Transducer &transducer, int dimension)
             { return outline_of(transducer, dimension, Geometry::cartesian); });
  module.def("reversed_weights",
             [](const std::vector<Complex> &heard, bool has_amplitudes) {
               return reversed_weights(heard, has_amplitudes ? Steering::time_reversal
                                                             : Steering::phase_conjugation);
             });
  module.def("element_table", element_table);
  module.attr("focus_beside_target") = focus_beside_target;
  module.def("elements_have_y",
             [](const Job &job)
             {
               const TransducerSettings &array = job.survey.transducer;
               std::ostringstream unused;
               return read_survey_table(array.file, 2,
                                        {TableRequest::Role::sources, array.columns, {}, true, true}, unused)
                   .has_y;
             });
}
} // namespace

void bind_scans(py::module_ &module)
{
  bind_voxels(module);
  bind_tissues(module);
  bind_arrays(module);
}
} // namespace lsweeps::python
