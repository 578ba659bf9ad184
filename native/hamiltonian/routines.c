#include "base/call.h"

const Routine hamiltonian_routines[] = {{NULL, NULL}};
