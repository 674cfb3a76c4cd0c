#include <lsweeps/app/shared_plans.h>
#include <lsweeps/base/packet.h>

#include <utility>

namespace lsweeps
{
namespace
{
struct Planned
{
  void pass(Packet &packet)
  {
    packet(frequency, outline.unknowns, outline.tolerance, outline.residual, outline.choices, warnings);
  }

  int frequency = 0;
  PlanOutline outline;
  std::string warnings;
};
} // namespace

SharedPlans::SharedPlans(int frequencies, int groups, std::function<Plan(int)> make, Dispatcher &dispatcher,
                         std::ostringstream &waiting_lines, const Log &log)
    : gathered(frequencies), make(std::move(make)), waiting_lines(waiting_lines)
{
  dispatcher.run(
      groups,
      [&](int group)
      {
        // Lists mostly rise, and are dealt out from the top, so a group tends to plan what it will solve.
        for (int frequency = (frequencies - 1 - group + groups) % groups; frequency < frequencies;
             frequency += groups)
        {
          const Plan &plan = own.emplace(frequency, this->make(frequency)).first->second;
          const SolverSettings solver = plan.choices().solver;
          Packet packet;
          Planned{frequency,
                  {plan.unknowns(), solver.tolerance, solver.residual, choices_of(plan)},
                  std::exchange(waiting_lines, {}).str()}
              .pass(packet);
          dispatcher.send(std::move(packet.bytes));
        }
      },
      [&](std::string bytes)
      {
        Packet packet(std::move(bytes));
        Planned planned;
        planned.pass(packet);
        gathered[planned.frequency] = std::move(planned.outline);
        if (!planned.warnings.empty())
          log.line(trim(planned.warnings));
      });
}

const Plan &SharedPlans::operator()(int frequency)
{
  if (own.count(frequency) == 0)
  {
    own.emplace(frequency, make(frequency));
    waiting_lines = {};
  }
  return own.at(frequency);
}
} // namespace lsweeps
