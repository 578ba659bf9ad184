// The frequencies at which a response meets a level, as the imaginary eigenvalues of a
// skew-Hamiltonian/Hamiltonian pencil (Benner, Sima and Voigt, 2012).
#pragma once

#include "hamiltonian/lq_pencil.h"
#include "systems/peak.h"

// What meets the level: a singular value of G, or an eigenvalue of −(G + Gᴴ)/2. In the order of
// `kinds` in lib/systems/passivity.ts.
typedef enum { NEGATIVE_REAL_PART, GAIN } Measure;

// The largest of these for a value of G.
double measure_response(Job *job, Measure measure, Matrix g);

// A system in continuous time with the value G(z) at s = (z − 1)/(z + 1); the system itself if it
// is in continuous time already.
StateSpace new_continuous_image(Job *job, StateSpace system);

// The frequency of the system at which that image has this one.
static inline double frequency_from_image(TimeDomain domain, double frequency) {
  return domain == CONTINUOUS ? frequency : 2 * atan(frequency);
}

// The problem whose Euler–Lagrange pencil has the eigenvalue iω/rate if the continuous system
// meets the level at ω. Its inputs are u for the real part, and (u, v) with Gu = level·v for the
// gain. Its states are those of the system, up to one common factor.
typedef struct {
  LqData data;
  double rate;
} LevelProblem;

LevelProblem new_level_problem(Job *job, StateSpace continuous, Measure measure, double level);

// Samples without heights, in the frequencies of the model.
typedef struct {
  Samples crossings; // ascending
  Samples between;   // one inside each interval that they leave, the two outer ones included
  Samples near;      // at the eigenvalues nearest to the axis, in case rounding drove a pair off it
  double level;      // as used: it is raised while the pencil is singular
} LevelSet;

// `step` is the first such raise; each further one is a hundred times the last.
LevelSet new_level_set(Job *job, const Model *model, Measure measure, double level, double step);
