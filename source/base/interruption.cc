#include <lsweeps/base/interruption.h>
#include <lsweeps/base/log.h>

#include <utility>

namespace lsweeps
{
namespace
{
/// The question may have to wait for a lock, as Python's does.
constexpr double seconds_between_questions = .05;

thread_local Interruption *current = nullptr;
thread_local const Interruption *followed = nullptr;
std::atomic<int> shared_communicators = 0;
thread_local Errand *errand = nullptr;
thread_local Stopwatch since_errand;
constexpr double seconds_between_errands = 1e-3;
thread_local int allowed_depth = 0;
thread_local Stopwatch since_question;
} // namespace

Interruption::Interruption(std::function<bool()> is_wanted)
    : is_wanted(std::move(is_wanted)), outer(std::exchange(current, this))
{
}

Interruption::~Interruption()
{
  current = outer;
}

void Interruption::count_shared_communicators(int change)
{
  shared_communicators += change;
}

Interruption::Following::Following(const Interruption *leader) : outer(std::exchange(followed, leader)) {}

Interruption::Following::~Following()
{
  followed = outer;
}

const Interruption *Interruption::of_this_thread()
{
  return current;
}

Interruption::Allowed::Allowed()
{
  ++allowed_depth;
}

Interruption::Allowed::~Allowed()
{
  --allowed_depth;
}

Errand::Errand(std::function<void()> step) : step(std::move(step)), outer(std::exchange(errand, this)) {}

Errand::~Errand()
{
  errand = outer;
}

void Interruption::check()
{
  if (errand != nullptr && allowed_depth > 0 && since_errand.seconds() > seconds_between_errands)
  {
    errand->step();
    since_errand.lap();
  }
  const bool may_ask = current != nullptr && (allowed_depth > 0 || shared_communicators == 0);
  if (may_ask && since_question.seconds() > seconds_between_questions)
  {
    current->has_struck = current->is_wanted();
    since_question.lap();
  }
  if ((may_ask && current->has_struck) || (followed != nullptr && followed->has_struck))
    throw RunError("the run was interrupted.");
}
} // namespace lsweeps
