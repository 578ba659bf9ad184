// A system made ready for questions about its gain.
#pragma once

#include "systems/descriptor.h"

typedef struct {
  StateSpace given;      // permuted and balanced, without any rounding error
  StateSpace proper;     // its proper part; E is absent if it was well conditioned
  StateSpace hessenberg; // the Hessenberg form of that
  int degree;            // of the polynomial part
  Matrix slope;          // its coefficient of s
  Complex *poles;        // the finite ones
  Index pole_count;
  double scale; // against which rounding errors in the poles are measured
} Model;

// Whether states that zeros cut off from the inputs or from the outputs are kept.
typedef enum { ALL_STATES, LINKED_STATES } StateChoice;

// Leaves the system as it is. One with more inputs than outputs is transposed, which keeps its
// gains and makes them cheaper. In discrete time the polynomial part is bounded on the boundary,
// and is left in `proper` and `hessenberg`, whose E is then singular.
Model new_model(Job *job, StateSpace system, StateChoice states);

// The determinant_condition from which a point is a pole as far as the data can tell.
#define SINGULAR_CONDITION (0.01 / EPSILON)

// The frequency of a pole that rounding errors in the entries could put on the boundary; NaN if
// there is none.
double find_boundary_pole(Job *job, const Model *model);

// The finite pole with the least stability_margin; −∞ or 0, which are stable, if there is none.
Complex least_stable_pole(const Model *model);

// True if all finite poles are inside the region of stability, and none is on its boundary.
bool has_stable_poles(Job *job, const Model *model);

// The distance from the point of the boundary at this frequency to the nearest pole.
double distance_to_poles(const Model *model, double frequency);

// The least and the greatest |λ| among the poles other than 0; in discrete time |log λ|, with 1
// among them.
typedef struct {
  double slowest, fastest;
} Rates;

Rates pole_rates(const Model *model);
