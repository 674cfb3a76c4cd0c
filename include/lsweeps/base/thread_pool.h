#pragma once

namespace lsweeps
{
/// Whether this thread is within a loop that other threads work on too.
bool is_in_parallel_loop();

/// Call this before fork(). It ends TBB's idle threads if it can, and the next loop starts them again.
void stop_thread_pool();

/// Call this in the child. If the parent's threads could not be ended, TBB would count on them, so the
/// child's loops then run on one thread.
void forget_thread_pool();
} // namespace lsweeps
