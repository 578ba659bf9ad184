// Positive-real and bounded-real systems: where one fails to be so, and the least change of C that
// mends it.
#pragma once

#include "systems/level_set.h"

// The measure of a passive system stays below this.
static inline double passive_level(Measure measure) { return measure == GAIN ? 1 : 0; }

// An interval of frequencies in which the measure exceeds that level, most of all at `worst`.
typedef struct {
  double from, to;
  double worst, violation;
} Band;

typedef struct {
  bool passive, stable;
  const char *fault; // what is wrong besides the bands, or NULL
  Band *bands;       // ascending
  Index count;
} Passivity;

// A violation counts if it exceeds the tolerance times ‖G‖ at its frequency. A fault that lies off
// the boundary is named by the warning UNSTABLE, BOUNDARY_POLE or IMPROPER.
Passivity check_passivity(Job *job, StateSpace system, Measure measure, double tolerance);

typedef struct {
  Matrix c;
  double change; // the H₂ norm of the change in G, over that of G − D
  int steps;
} Enforcement;

// Each condition keeps the share `margin` of the room that D leaves. Fails with NO_SOLUTION if the
// fault lies in the poles or in D, and with NO_CONVERGENCE.
Enforcement enforce_passivity(Job *job, StateSpace given, Measure measure, double tolerance,
                              double margin);
