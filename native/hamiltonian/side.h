// A side is an orthogonal X under which S is triangular, JXᵀJᵀSX = [A D; 0 Aᵀ], and is kept so.
// If S = JZᵀJᵀZ is factored, then UᵀZX = [A D; 0 Tᵀ] instead, with U orthogonal symplectic, T upper
// triangular and D full. If S = I, then X is symplectic, and A and D are absent.
//
// The columns of X, and whatever they act on, are *folded*: the second half is in reverse order, so
// that index n + j lies at 2n − 1 − j. Then the planes (j, j + 1), (n − 1, 2n − 1) and
// (n + j + 1, n + j) are all neighbours, and the indices that a reduction has not finished lie
// together.
#pragma once

#include "hamiltonian/forms.h"
#include "kernels/rotation.h"

typedef struct {
  Matrix a; // upper triangular
  Matrix d; // skew; funnels keep only its strict upper triangle
  Matrix x; // folded; absent if it is not wanted
  Matrix t; // T, if S is factored
  Matrix u; // the first n columns of U, if S is factored and X is wanted
} ShhSide;

// Folds the columns of A, or unfolds them; and the same for both its rows and its columns.
void fold_columns(Matrix a);
void fold_form(Matrix a);

// The first side of the scaled pencil: XᵀKX has zeros above its antidiagonal, and g := XᵀGX,
// folded. Directions in which K is at roundoff level become exact zeros on the diagonal of A.
ShhSide new_side(Job *job, Forms forms, Scaling scaling, bool with_x, Matrix g);

// The same for a factored S; directions in which Z is at roundoff level become exact zeros.
ShhSide new_factored_side(Job *job, Forms forms, Scaling scaling, bool with_x, Matrix g);

// How many triangles stand for S, 0 to 2. They are written in the order in which their inverses
// act: the first has the second half of X on its rows, the last the first half on its columns.
static inline Index side_triangles(ShhSide side, Matrix *triangles) {
  Index count = 0;
  if (is_present(side.t)) triangles[count++] = side.t;
  if (is_present(side.a)) triangles[count++] = side.a;
  return count;
}

// Gives D, X and U the changes of basis that the triangles have taken, one more than there are
// triangles and in their order.
void finish_side(Job *job, ShhSide side, const Matrix *bases);

ShhSide new_side_copy(Job *job, ShhSide side);
