#pragma once

#include "long_call.h"

#include <lsweeps/base/geometry.h>

#include <mpi.h>
#include <pybind11/complex.h>
#include <pybind11/functional.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <ostream>

/// lsweeps._core. The package makes one call at a time, under its lock.
namespace lsweeps::python
{
namespace py = pybind11;

void bind_inputs(py::module_ &module);
void bind_solvers(py::module_ &module);
void bind_groups(py::module_ &module);

/// What the library has said since the package last asked.
std::ostream &log();
/// Starts MPI and PETSc if need be. `handle` is Fortran's; by default this process is alone.
MPI_Comm communicator(std::optional<MPI_Fint> handle);

/// Numbers that Python sees as a buffer. Unlike pybind11's arrays, this serves any version of NumPy.
template <typename Number>
struct Array
{
  std::vector<Number> values;
};

template <typename Number>
std::vector<Number> values_of(const py::buffer &buffer)
{
  const py::buffer_info info = buffer.request();
  if (info.format != py::format_descriptor<Number>::format() || info.ndim != 1 ||
      (info.size > 1 && info.strides[0] != info.itemsize))
    throw py::type_error("a flat, contiguous array of the format " + py::format_descriptor<Number>::format() +
                         " is needed");
  const auto *first = static_cast<const Number *>(info.ptr);
  return {first, first + info.size};
}
} // namespace lsweeps::python
