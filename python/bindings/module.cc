#include "bindings.h"

#include <lsweeps/api/runtime.h>
#include <lsweeps/base/convergence.h>
#include <lsweeps/base/launch.h>
#include <lsweeps/base/mpi_state.h>
#include <lsweeps/base/version.h>

#include <unistd.h>

#include <sstream>

namespace lsweeps::python
{
namespace
{
std::ostringstream said;
Runtime *runtime = nullptr;
pid_t owner = 0;

/// Once Python has freed its objects, and before mpi4py ends MPI. A forked child must leave MPI alone.
void stop()
{
  if (getpid() == owner && !is_call_abandoned())
    delete std::exchange(runtime, nullptr);
}

py::str decoded(const std::string &bytes)
{
  return py::bytes(bytes).attr("decode")("utf-8", "replace");
}

void translate(std::exception_ptr thrown)
{
  const auto raise = [](const char *name, const std::exception &error)
  { PyErr_SetObject(py::module_::import("lsweeps.errors").attr(name).ptr(), decoded(error.what()).ptr()); };
  try
  {
    std::rethrow_exception(std::move(thrown));
  }
  catch (const InputError &error)
  {
    raise("InputError", error);
  }
  catch (const ConvergenceError &error)
  {
    raise("ConvergenceError", error);
  }
  catch (const RunError &error)
  {
    raise("RunError", error);
  }
}

template <typename Number>
void bind_array(py::module_ &module, const char *name)
{
  py::class_<Array<Number>>(module, name, py::buffer_protocol())
      .def_buffer([](Array<Number> &array)
                  { return py::buffer_info(array.values.data(), py::ssize_t(array.values.size())); });
}
} // namespace

std::ostream &log()
{
  return said;
}

MPI_Comm communicator(std::optional<MPI_Fint> handle)
{
  if (runtime == nullptr)
  {
    runtime = new Runtime(Runtime::Guest());
    owner = getpid();
    Py_AtExit(stop);
  }
  require_usable(MPI_COMM_SELF);
  MPI_Comm comm = handle ? MPI_Comm_f2c(*handle) : MPI_COMM_SELF;
  if (comm != MPI_COMM_SELF)
  {
    static const Launch launch = Launch::of_this_process();
    launch.require_whole_job();
  }
  return comm;
}
} // namespace lsweeps::python

PYBIND11_MODULE(_core, module)
{
  using namespace lsweeps::python;
  py::register_local_exception_translator(translate);
  bind_array<float>(module, "Floats");
  bind_array<double>(module, "Doubles");
  bind_array<lsweeps::Complex>(module, "Complexes");
  bind_array<std::complex<float>>(module, "ComplexFloats");
  module.attr("version") = lsweeps::version();
  module.attr("alarming_error") = lsweeps::alarming_error;
  module.def("take_log", [] { return decoded(std::exchange(said, {}).str()); });
  guard_fork_and_exit();
  bind_inputs(module);
  bind_gathers(module);
  bind_scans(module);
  bind_solvers(module);
  bind_groups(module);
}
