#include "base/call.h"

const Routine periodic_equation_routines[] = {{NULL, NULL}};
