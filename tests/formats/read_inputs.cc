// Reads inputs as the program does, for many tests in one process. Each line of the standard input holds
// assignments as for --set, between tabs. The answer is the log; then the error, or for each receiver its
// position and the medium there; and then a line with a full stop.

#include <lsweeps/api/parameters.h>
#include <lsweeps/api/runtime.h>
#include <lsweeps/api/simulation.h>
#include <lsweeps/api/survey_input.h>
#include <lsweeps/base/communicator.h>
#include <lsweeps/base/strings.h>

#include <iostream>

namespace
{
void answer(const std::string &request, const lsweeps::Communicator &comm)
{
  using namespace lsweeps;
  Parameters parameters;
  for (const std::string_view assignment : words(request, "\t"))
    parameters.set(std::string(assignment));
  replace_group_names(parameters);
  const Job job = parameters.job();
  const Simulation simulation(job.settings, comm.handle(), &std::cout);
  Survey survey = read_survey(job, simulation.domain(), comm.handle(), &std::cout);
  confine_survey(survey, job, simulation.domain(), &std::cout);
  for (const Point &point : survey.receivers)
  {
    std::cout << "At " << exact(point[0]) << ' ' << exact(point[1]) << ' ' << exact(point[2]);
    for (const auto property :
         {MediumProperty::wave_speed, MediumProperty::density, MediumProperty::quality_factor})
      std::cout << ' ' << exact(simulation.sample(property, {{1, 1, 1}, point})[0]);
    std::cout << '\n';
  }
}
} // namespace

int main()
{
  const lsweeps::Runtime runtime;
  const lsweeps::Communicator comm(MPI_COMM_WORLD);
  for (std::string request; std::getline(std::cin, request); std::cout << "." << std::endl)
    try
    {
      answer(request, comm);
    }
    catch (const lsweeps::InputError &error)
    {
      std::cout << "Error: " << error.what() << '\n';
    }
}
