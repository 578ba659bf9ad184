// The deflating subspaces of a scaled pencil, from the reordered Schur form of twice its order.
#pragma once

#include "hamiltonian/decomposition.h"

// What the subspaces were drawn from.
typedef struct {
  Scaled *eigenvalues; // as `list_eigenvalues` gives them
  SchurPencil form;    // of the scaled pencil, with its X and U spent
} SubspaceSource;

// The source is kept only if it is asked for.
ShhSubspace find_subspaces(Job *job, Forms forms, Scaling scaling, SubspaceChoices choices,
                           SubspaceSource *source);

// Warns of a basis with less than half the order, and of a large residual.
void warn_about_subspace(Job *job, ShhSubspace subspace);
