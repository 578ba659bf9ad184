#include "base/call.h"

const Routine equation_routines[] = {{NULL, NULL}};
