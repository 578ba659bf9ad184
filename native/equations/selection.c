#include "equations/selection.h"

#include "dense/division.h"
#include "equations/wording.h"
#include "kernels/gemm.h"
#include "periodic/reorder.h"
#include "periodic/schur.h"

enum { CHOSEN = 0, OTHER = 1 };

// The lower the score, the sooner λ is chosen.
static double score(Selection selection, Index turn, Complex lambda) {
  switch (selection.rule) {
  case RIGHTMOST:
    return isinf(lambda.re) ? INFINITY : -lambda.re;
  case LEFTMOST:
    return lambda.re;
  case SMALLEST:
    return c_abs(lambda);
  case LARGEST:
    return -c_abs(lambda);
  default:
    return c_abs(c_sub(lambda, selection.targets[turn]));
  }
}

static int *choose(Job *job, Selection selection, const Scaled *eigenvalues, Index order) {
  Complex *values = NEW(job, Complex, order);
  int *keys = NEW(job, int, order);
  for (Index i = 0; i < order; i++) {
    values[i] = scaled_value(eigenvalues[i]);
    keys[i] = OTHER;
    if (isnan(values[i].re))
      fail(job, SINGULAR_PENCIL,
           "the pencil of the equation is singular, so it fixes no X; in discrete time this means "
           "that R + BᴴXB is singular: give some weight to every input");
  }
  for (Index turn = 0; turn < selection.count; turn++) {
    Index best = -1;
    double least = INFINITY;
    for (Index i = 0; i < order; i++) {
      double value = score(selection, turn, values[i]);
      if (keys[i] == CHOSEN || (best >= 0 && !(value < least))) continue;
      best = i;
      least = value;
    }
    keys[best] = CHOSEN;
  }
  return keys;
}

Matrix selected_subspace(Job *job, Matrix a, Matrix e, Selection selection) {
  static const int signs[] = {1, -1};
  Index order = a.rows;
  Matrix factors[] = {a, e}, bases[] = {new_identity(job, order, field_of(a)), no_matrix()};
  PeriodicProduct p = {is_present(e) ? 2 : 1, order, factors, signs, bases, 0};
  Scaled *eigenvalues = NEW(job, Scaled, order);
  periodic_schur(job, &p, SCHUR_FORM, eigenvalues);
  int *keys = choose(job, selection, eigenvalues, order);
  for (Index i = 0; i < order; i += block_order(&p, i))
    if (keys[i] != keys[i + block_order(&p, i) - 1])
      fail(job, NO_SOLUTION,
           "the wanted eigenvalues include %s but not its conjugate, which no real X allows",
           spell_eigenvalue(scaled_value(eigenvalues[i]), 0).text);
  if (!sort_schur_form(job, &p, keys))
    fail(job, NO_CONVERGENCE, "the chosen eigenvalues are too close to the others to be separated");
  return column_range(bases[0], 0, selection.count);
}

Matrix graph_of_subspace(Job *job, Matrix basis, Matrix e) {
  Index n = basis.cols;
  Matrix x = new_quotient(job, trailing(basis, n, 0), row_range(basis, 0, n));
  if (is_present(x) && largest_entry(x) < 0.1 / EPSILON)
    x = is_present(e) ? new_quotient(job, x, e) : x;
  else
    x = no_matrix();
  if (!is_present(x))
    fail(job, NO_SOLUTION,
         "the subspace of the wanted eigenvalues is not the graph of a matrix: X does not exist, "
         "or is too large for double precision");
  return x;
}
