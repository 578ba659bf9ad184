// The structure-preserving doubling algorithm, SDA (Chu, Fan, Lin and Wang, 2004).
#pragma once

#include "base/matrix.h"

// The map X ↦ H + AᴴX(I + GX)⁻¹A with G and H Hermitian, which is the symplectic pencil
// [A 0; −H I] − λ[I G; 0 Aᴴ]. A is p×n, G is p×p and H is n×n, all of one field: the map takes the
// X of order p after a time step to the X of order n before it.
typedef struct {
  Matrix a, g, h;
} RiccatiMap;

RiccatiMap new_riccati_map(Job *job, Index p, Index n, Field field);

// result := earlier ∘ later, the map of two time steps. With W = I + G₁H₂, where 1 is the earlier,
//
//   A = A₂W⁻¹A₁,   G = G₂ + A₂W⁻¹G₁A₂ᴴ,   H = H₁ + A₁ᴴH₂W⁻¹A₁.
//
// The result may be either operand, if its shapes fit. Returns false, changing nothing, if W is
// singular.
bool compose_riccati_maps(Job *job, RiccatiMap earlier, RiccatiMap later, RiccatiMap result);

// One step of doubling: map := map ∘ map.
static inline bool double_riccati_map(Job *job, RiccatiMap map) {
  return compose_riccati_maps(job, map, map, map);
}

// A², A⁴, … side by side, as far as they are known and there is room.
typedef struct {
  Matrix room;
  Index count;
} Squares;

// Doubling step by step. The map may lack G, which is then 0: that is Smith's (1968) iteration for
// the Stein equation X = H + AᴴXA. Of its norms, only that of A is then kept. The map is up to date
// only after `finish_doubler`.
typedef struct {
  RiccatiMap map;
  double *packed;                      // a small real map works in a layout of its own
  double size_of_a, size_of_h, change; // the norms of A, H and the change in H, after a step
  Squares *squares; // if set, a large map without G takes the squares from there, and adds to them
  Index steps;      // of such a map
} Doubler;

Doubler start_doubler(Job *job, RiccatiMap map);
bool double_once(Job *job, Doubler *doubler); // false if W is singular
void finish_doubler(const Doubler *doubler);

typedef enum {
  CONVERGED, // H has stopped changing
  STAGNATED, // its changes are small but have stopped falling, as with a pole on the unit circle
  BROKE_DOWN // W was singular, or the iterates overflowed or did not settle
} Convergence;

typedef struct {
  Convergence outcome;
  int steps;
  double tolerance, change; // the relative error in H that is asked for; its latest change
} Iteration;

// After this many steps no eigenvalue that rounding can tell from the unit circle is left.
enum { MOST_DOUBLINGS = 64 };

static inline Iteration start_iteration(double tolerance) {
  return (Iteration){BROKE_DOWN, 0, tolerance, 0};
}

// The stopping test of all forms of doubling: counts a step, given the norms of A, H and the change
// in H, and sets the outcome.
bool doubling_has_ended(Iteration *iteration, double size_of_a, double size_of_h, double change);

// Doubles the map in place until H settles at a fixed point X. Then G is the solution of the dual
// equation, if that has a stabilizing one. X need not be stabilizing: H = 0 stays 0 whatever A is.
Iteration iterate_doubling_to(Job *job, RiccatiMap map, double tolerance);

static inline Iteration iterate_doubling(Job *job, RiccatiMap map) {
  return iterate_doubling_to(job, map, EPSILON);
}
