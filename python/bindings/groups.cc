#include "bindings.h"

#include <lsweeps/api/groups.h>
#include <lsweeps/base/dispatcher.h>
#include <lsweeps/base/job.h>
#include <lsweeps/base/mpi_state.h>

namespace lsweeps::python
{
namespace
{
/// work(task) tells whether it has succeeded.
void dispatch(MPI_Fint all, MPI_Fint own, int groups, int tasks, const py::function &work)
{
  LongCall call;
  call.run(
      [&]
      {
        const Communicator everyone(communicator(all));
        const Communicator group(communicator(own));
        Dispatcher(everyone, group, group_of(everyone.rank(), everyone.size(), groups), groups)
            .run(tasks,
                 [&](int task)
                 {
                   bool has_succeeded = false;
                   call.in_python([&] { has_succeeded = work(task).cast<bool>(); });
                   if (group.any(!has_succeeded))
                     throw RunError("a group of ranks has failed.");
                 });
      });
}
} // namespace

void bind_groups(py::module_ &module)
{
  py::class_<Cluster>(module, "Cluster")
      .def(py::init([](MPI_Fint handle)
                    { return released([&] { return Cluster::of(communicator(handle)); }); }))
      .def("part", &Cluster::part);
  py::class_<Chore>(module, "Chore").def(py::init<double, int>());
  py::class_<Task>(module, "Task")
      .def_readonly("frequency", &Task::frequency)
      .def_readonly("first", &Task::first)
      .def_readonly("solves", &Task::solves);
  module.def("tasks_for", tasks_for);
  module.def("group_of", group_of);
  module.def("require_usable", [](std::optional<MPI_Fint> handle) { require_usable(communicator(handle)); });
  module.def("dispatch", dispatch);
  module.def("choose_groups",
             [](const std::vector<Chore> &chores, const Simulation &simulation, double frequency,
                const Survey &survey, const Job &job, const Cluster &cluster)
             {
               const auto plan = [&](int groups)
               {
                 return simulation.plan(frequency, survey, for_one_of(groups, job.settings),
                                        cluster.part(cluster.ranks / groups));
               };
               return released([&] { return choose_groups(chores, job.settings, cluster.ranks, plan); });
             });
}
} // namespace lsweeps::python
