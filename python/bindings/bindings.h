#pragma once

#include "long_call.h"

#include <lsweeps/base/geometry.h>

#include <mpi.h>
#include <pybind11/complex.h>
#include <pybind11/functional.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <ostream>

/// The extension module lsweeps._core. The Python package holds a lock round each call into it, so only one
/// call runs at a time.
namespace lsweeps::python
{
namespace py = pybind11;

void bind_inputs(py::module_ &module);
void bind_gathers(py::module_ &module);
void bind_scans(py::module_ &module);
void bind_solvers(py::module_ &module);
void bind_groups(py::module_ &module);

/// Returns the stream that collects the library's log until the package fetches it with take_log().
std::ostream &log();
/// Returns the communicator with the Fortran `handle`, or MPI_COMM_SELF if none is given. It first starts MPI
/// and PETSc if they are not running.
MPI_Comm communicator(std::optional<MPI_Fint> handle);

/// A vector that Python sees through the buffer protocol. Unlike pybind11's arrays, this works with any
/// version of NumPy.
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
