// The methods that find a first X. None of them checks it: that is left to
// equations/riccati/search.c.
#pragma once

#include "equations/riccati/forms.h"

typedef struct {
  Matrix x;
  Matrix k, dual; // if the method has them
  int steps;
} Estimate;

// The problem is of one field, with at least one state. A method fails with NO_CONVERGENCE if it
// breaks down, and with INVALID_INPUT if it is not made for such a problem.
typedef Estimate Method(Job *job, const RiccatiProblem *p, const RiccatiOptions *options);

Method doubling_method, modified_doubling_method;               // doubling_methods.c
Method low_rank_method, descriptor_doubling_method;             // factored_doubling.c
Method schur_method, qz_method, structured_method, sign_method; // subspace_methods.c
Method disc_method, generalized_doubling_method;                // subspaces.c

// The standard form as a map, which in continuous time takes a Cayley transform.
RiccatiMap new_doubling_map(Job *job, const RiccatiProblem *p, const RiccatiOptions *options);

// Where Newton's method follows, doubling need not take its last step.
#define ROUGH_TOLERANCE 1e-12

// Takes H alone to that tolerance, for less than doubling costs, and returns the count of steps. Or
// it leaves the map as it is: while H is not safely positive definite, or if the reduction fails.
enum { NOT_YET_REDUCIBLE = 0, IRREDUCIBLE = -1 };
int finish_by_cyclic_reduction(Job *job, RiccatiMap map);

// Fails with NO_CONVERGENCE if the iteration broke down.
void require_convergence(Job *job, Iteration iteration);

// The deflating subspaces of a pencil of the order 2n for the n eigenvalues inside the unit circle,
// and for the n outside. Both overwrite the pencil, and may come to wrong subspaces.
typedef struct {
  Matrix inside, outside;
  int steps;
} Splitting;

Splitting split_by_disc_function(Job *job, Pencil pencil);
Splitting split_by_generalized_doubling(Job *job, Pencil pencil);
