#pragma once

namespace lsweeps
{
/// Throws a std::logic_error that names the broken invariant and its place in the source.
[[noreturn]] void fail_assertion(const char *condition, const char *file, int line);
} // namespace lsweeps

/// States an invariant, which is checked in every build. A failure is a fault of LSweeps, and never one of
/// the user's input. Use it outside inner loops.
#define LSWEEPS_ASSERT(condition)                                                                            \
  (__builtin_expect(bool(condition), true) ? void()                                                          \
                                           : ::lsweeps::fail_assertion(#condition, __FILE__, __LINE__))

/// The same for inner loops, such as the check of an index. Only a debug build evaluates the condition.
#ifdef NDEBUG
#define LSWEEPS_DEBUG_ASSERT(condition) void(sizeof(bool(condition)))
#else
#define LSWEEPS_DEBUG_ASSERT(condition) LSWEEPS_ASSERT(condition)
#endif
