// The equation of one block of a Floquet transform.
#pragma once

#include "base/matrix.h"

// L t_k + c_k = t_{k+1} R + a for all k, with t_K = t_0 and t_anchor = 0, for the constant a and
// the t_k. L and R are of the order 1 or 2, and the larger of them is nonsingular. The c_k lie side
// by side in one matrix.
typedef struct {
  Matrix left, right, c;
  Index anchor;
} BlockEquation;

// Writes the t_k side by side. The equation is singular if eigenvalues of L and R differ but have
// the same K-th power; what then cannot be solved is left as a residual.
void solve_block_equation(Job *job, BlockEquation equation, Matrix t, Matrix a);
