// Units for rank decisions. Balancing only shrinks large entries, so a coupling may stay negligible
// for no other reason than the units it was given in. Leveling forgets those units altogether; but
// it can also blow up a rounding error. Where the two lead to different ranks, the data do not
// decide.
#pragma once

#include "equations/periodic/scaling.h"

// A copy of (E, A, B) whose nonzero entries are as near to 1 as units of the states, the equations
// and the inputs can bring them, and which is then balanced.
typedef struct {
  PeriodicSystem system;
  PeriodicScaling scaling;
  double *inputs; // B_k has become L_kB_k diag(inputs)
  bool differs;   // whether any entry has moved far; if none has, there is no copy
  bool preferred; // the given system is out of balance, and its units alone account for that
} Leveled;

Leveled new_leveled_system(Job *job, PeriodicSystem s);

// Warns RANK_UNCERTAIN.
void warn_that_units_decide(Job *job);

// Warns, and returns true, if the leveled system has another staircase than s: any other if it is
// preferred, or else one that reaches more. E_k must be nonsingular.
bool units_change_staircase(Job *job, PeriodicSystem s, const Leveled *leveled, double tolerance);
