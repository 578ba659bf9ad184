#include "base/call.h"

const Routine system_routines[] = {{NULL, NULL}};
