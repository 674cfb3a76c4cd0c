#pragma once

namespace lsweeps
{
/// Prepares the program to run under a limit on its address space. When OpenBLAS is loaded, it maps a buffer
/// for each core, and spins for ever if there is no room. Only the environment can prevent that, so under
/// such a limit this function executes the program again with OPENBLAS_NUM_THREADS=1, or exits if there is no
/// room even for one buffer. It must run before the libraries' constructors, and so uses neither streams nor
/// getenv().
void prepare_for_address_limit(char **arguments, char **environment);
} // namespace lsweeps
