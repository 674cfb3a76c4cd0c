#pragma once

namespace lsweeps
{
/// Returns whether this thread is inside a parallel loop that runs on several threads.
bool is_in_parallel_loop();

/// Call this before fork(). It ends TBB's idle threads if it can, and the next loop starts them again.
void stop_thread_pool();

/// Call this in the child after fork(). If the parent's threads could not be ended, TBB would rely on threads
/// that the child does not have, so the child's loops then run on one thread.
void forget_thread_pool();
} // namespace lsweeps
