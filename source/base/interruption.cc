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

Interruption::Allowed::Allowed()
{
  ++allowed_depth;
}

Interruption::Allowed::~Allowed()
{
  --allowed_depth;
}

void Interruption::check()
{
  if (current == nullptr || allowed_depth == 0 || since_question.seconds() < seconds_between_questions)
    return;
  if (current->is_wanted())
    throw RunError("the run was interrupted.");
  since_question.lap();
}
} // namespace lsweeps
