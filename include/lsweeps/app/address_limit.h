#pragma once

namespace lsweeps
{
/// As it is loaded, OpenBLAS maps a buffer for each core, or spins until it can. Only the environment lessens
/// that, so under a limit on the address space the program starts again with one thread in it, or ends if
/// even that has no room. This must run before the libraries' constructors, and so uses neither streams nor
/// getenv().
void prepare_for_address_limit(char **arguments, char **environment);
} // namespace lsweeps
