// The small cyclic systems to which periodic Sylvester and Lyapunov equations reduce.
#pragma once

#include "base/scalar.h"

enum { MOST_CYCLIC_UNKNOWNS = 4 };

// own·x_k + next·x_{k+1} = rhs, with x_K = x_0; the matrices are indexed [row][column].
typedef struct {
  double own[MOST_CYCLIC_UNKNOWNS][MOST_CYCLIC_UNKNOWNS];
  double next[MOST_CYCLIC_UNKNOWNS][MOST_CYCLIC_UNKNOWNS];
  double rhs[MOST_CYCLIC_UNKNOWNS];
  double fill[MOST_CYCLIC_UNKNOWNS][MOST_CYCLIC_UNKNOWNS]; // scratch
} CyclicEquation;

// Writes the complex coefficient z as the real block that acts on (Re x, Im x).
static inline void set_complex_coefficient(double (*coefficient)[MOST_CYCLIC_UNKNOWNS], Complex z) {
  coefficient[0][0] = coefficient[1][1] = z.re;
  coefficient[1][0] = z.im;
  coefficient[0][1] = -z.im;
}

// Solves `period` equations with `size` unknowns each in O(period) steps, by reflectors: Gaussian
// elimination can grow exponentially here (Wright, 1993). Leaves x_k in the rhs of equation k and
// destroys the rest. Returns the smallest pivot, with each equation scaled to coefficients of at
// most 1: near ε the system is singular to working precision. A pivot below ε² is raised to ε².
double solve_cyclic_system(CyclicEquation *equations, Index period, int size);
