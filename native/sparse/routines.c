#include "base/call.h"

const Routine sparse_routines[] = {{NULL, NULL}};
