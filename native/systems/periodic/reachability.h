// What the input of a periodic descriptor system can do.
#pragma once

#include "systems/periodic/splitting.h"

typedef struct {
  bool causal, noncausal; // every state of that part can be reached, at every time
  bool controllable;      // every state can be brought to rest
  bool stabilizable;
  Index *causal_reached, *noncausal_reached; // the dimensions at each time
  Multipliers fixed;                         // of the causal states that cannot be reached
} Reachability;

// Overwrites the system, and fails with SINGULAR_PENCIL unless it is regular.
Reachability test_reachability(Job *job, PeriodicSystem s, double tolerance);
