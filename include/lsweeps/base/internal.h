#pragma once

/// Marks a function of the public headers that exists only for LSweeps's own program and Python package. It
/// keeps working, but other programs get a warning.
#ifdef LSWEEPS_USES_INTERNALS
#define LSWEEPS_INTERNAL
#else
#define LSWEEPS_INTERNAL                                                                                     \
  [[deprecated("this header is internal: it serves only the program and the Python package of LSweeps")]]
#endif
