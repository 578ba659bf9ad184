#include "base/call.h"

const Routine periodic_routines[] = {{NULL, NULL}};
