#include "systems/plant.h"

#include "dense/joined.h"
#include "dense/qr.h"
#include "dense/scaling.h"
#include "dense/svd.h"
#include "equations/wording.h"
#include "kernels/gemm.h"
#include "kernels/triangular.h"
#include "systems/model.h"
#include "systems/response.h"

Plant new_dual_plant(Job *job, Plant p) {
  Matrix parts[] = {p.a, p.c1, p.c2, p.b1, p.b2, p.d11, p.d21, p.d12, p.d22};
  for (int i = 0; i < 9; i++)
    if (is_present(parts[i])) parts[i] = new_op(job, TRANSPOSED, parts[i]);
  return (Plant){parts[0], parts[1], parts[2], parts[3], parts[4],
                 parts[5], parts[6], parts[7], parts[8]};
}

// Scales the columns of D₁₂, and returns the factors.
static double *scale_controls(Job *job, Plant p) {
  double *factors = NEW(job, double, p.b2.cols);
  for (Index j = 0; j < p.b2.cols; j++)
    factors[j] = 1 / nearest_power_of_two(frobenius_norm(job, column(p.d12, j)));
  scale_lines(NULL, p.b2, factors);
  scale_lines(NULL, p.d12, factors);
  if (is_present(p.d22)) scale_lines(NULL, p.d22, factors);
  return factors;
}

static Matrix new_unit_sized(Job *job, Matrix a) {
  Matrix unit = new_copy(job, a);
  scale_by_power_of_two(-exponent_of(frobenius_norm(job, a)), unit);
  return unit;
}

BalancedPlant new_balanced_plant(Job *job, Plant given) {
  Plant dual = new_dual_plant(job, given);
  double *sensors = scale_controls(job, dual);
  Plant p = new_dual_plant(job, dual);
  double *controls = scale_controls(job, p);

  // All four of B₁, B₂, C₁ and C₂ weigh alike, whatever the units of their signals. Feedback
  // speeds up slow modes, so in the second round none counts as slower than the typical one.
  for (int round = 0; round < 2; round++) {
    Mark start = mark(job);
    Matrix b = new_beside(job, new_unit_sized(job, p.b1), new_unit_sized(job, p.b2));
    Matrix c = new_stacked(job, new_unit_sized(job, p.c1), new_unit_sized(job, p.c2));
    StateSpace moved = {CONTINUOUS, new_copy(job, p.a), b, c, new_matrix(job, c.rows, b.cols, REAL),
                        no_matrix()};
    double rate = round == 0 ? 0 : pole_scale(job, moved);
    for (Index i = 0; i < p.a.rows; i++) AT(moved.a, i, i) = larger(fabs(AT(p.a, i, i)), rate);
    const double *states = balance_system(job, moved);
    const double *reciprocals = new_reciprocals(job, states, p.a.rows);
    scale_lines(reciprocals, p.a, states);
    scale_lines(reciprocals, p.b1, NULL);
    scale_lines(reciprocals, p.b2, NULL);
    scale_lines(NULL, p.c1, states);
    scale_lines(NULL, p.c2, states);
    release(job, start);
  }
  return (BalancedPlant){p, controls, sensors};
}

// The words for the control problem, and for its dual.
typedef struct {
  const char *rank, *mode, *zero;
} Complaints;

static const Complaints of_control = {
    "D12 must have full column rank; weight every control input in z, by adding outputs εu",
    "(A, B2) must be stabilizable; add an actuator, or move the pole of a weight to the left",
    "the system from u to z must have no zero on the imaginary axis; weight that mode in z, or "
    "move a pole of the plant or of a weight slightly to the left"};

static const Complaints of_estimation = {
    "D21 must have full row rank; give every measurement some noise, by adding inputs εw",
    "(C2, A) must be detectable; add a sensor, or move the pole of a weight to the left",
    "the system from w to y must have no zero on the imaginary axis; let a disturbance drive that "
    "mode, or move a pole of the plant or of a weight slightly to the left"};

// D₁₂ = Q[R; 0]: z := Qᵀz and u = R⁻¹ũ. Returns R⁻¹.
static Matrix normalize_controls(Job *job, Plant p, const Complaints *complaints) {
  Index m = p.d12.cols, rank = 0;
  const double *values = svd(job, p.d12, VALUES_ONLY).values;
  while (rank < min_index(m, p.d12.rows) && values[rank] > 64 * EPSILON * values[0]) rank++;
  if (rank < m) fail(job, NO_SOLUTION, "%s. Its rank is %td, not %td", complaints->rank, rank, m);

  Qr qr = qr_factor(job, p.d12);
  Matrix inverse = new_identity(job, m, REAL), r = row_range(p.d12, 0, m);
  qr_apply(job, LEFT, ADJOINT, qr, p.c1);
  qr_apply(job, LEFT, ADJOINT, qr, p.d11);
  solve_triangular(job, RIGHT, UPPER, PLAIN, r, p.b2);
  solve_triangular(job, RIGHT, UPPER, PLAIN, r, inverse);
  set_identity(p.d12);
  return inverse;
}

// The block of A that B does not reach, by the staircase algorithm (Paige, 1981).
static Matrix new_unreachable_block(Job *job, Matrix given, Matrix b) {
  Matrix a = new_copy(job, given), link = new_copy(job, b);
  double a_size = frobenius_norm(job, a), size = frobenius_norm(job, b);
  while (a.rows > 0) {
    Qr qr = qr_factor_pivoted(job, link, link.cols);
    Index rank = qr_rank(qr, 1e-10 * size);
    if (rank == 0) break;
    qr.count = rank;
    qr_apply(job, LEFT, ADJOINT, qr, a);
    qr_apply(job, RIGHT, PLAIN, qr, a);
    link = block(a, rank, 0, a.rows - rank, rank);
    a = trailing(a, rank, rank);
    size = a_size;
  }
  return a;
}

static StateSpace autonomous(Job *job, Matrix a) {
  Matrix b = new_matrix(job, a.rows, 0, REAL), c = new_matrix(job, 0, a.rows, REAL);
  return (StateSpace){CONTINUOUS, a, b, c, new_matrix(job, 0, 0, REAL), no_matrix()};
}

static Matrix new_patternless(Job *job, Index rows, Index cols) {
  Matrix f = new_uninitialized(job, rows, cols, REAL);
  for (Index j = 0; j < cols; j++)
    for (Index i = 0; i < rows; i++) AT(f, i, j) = sin((double)((i + 1) * (j + 2) + j * j));
  return f;
}

// A + BF for an F without any pattern, which moves every mode that B reaches.
static StateSpace new_stirred(Job *job, Matrix a, Matrix b) {
  Matrix f = new_patternless(job, b.cols, a.rows), stirred = new_copy(job, a);
  double size = largest_entry(a) > 0 ? largest_entry(a) : 1;
  if (largest_entry(b) > 0) gemm(job, size / largest_entry(b), PLAIN, b, PLAIN, f, 1, stirred);
  return autonomous(job, stirred);
}

// [A − sI, B₂; FC₁, FD₁₂] for such an F, which is singular at every zero from u to z.
static StateSpace new_zero_pencil(Job *job, Plant p) {
  Matrix f = new_patternless(job, p.d12.cols, p.d12.rows);
  Matrix outputs = new_product(job, PLAIN, f, PLAIN, new_beside(job, p.c1, p.d12));
  StateSpace pencil = autonomous(job, new_stacked(job, new_beside(job, p.a, p.b2), outputs));
  pencil.e = new_matrix(job, pencil.a.rows, pencil.a.rows, REAL);
  set_identity(block(pencil.e, 0, 0, p.a.rows, p.a.rows));
  return pencil;
}

// Refuses a mode that B does not reach, if it is on the axis, or with `unstable` right of it. The
// staircase only names suspects, as it blurs them by roundoff; one is guilty if it is a pole of
// the witness to the last digits of each entry, which tells −10⁻¹⁴ from 0.
static void refuse_hidden_modes(Job *job, Matrix a, Matrix b, StateSpace witness, bool unstable,
                                const char *complaint) {
  Mark start = mark(job);
  Matrix hidden = new_unreachable_block(job, a, b);
  const Complex *modes = new_poles(job, new_hessenberg_system(job, autonomous(job, hidden)));
  double scale = frobenius_norm(job, a);
  for (Index i = 0; i < hidden.rows; i++) {
    Complex mode = modes[i], on_axis = complex_of(0, mode.im);
    if (mode.im < 0) continue;
    if (fabs(mode.re) <= 1e-4 * scale &&
        determinant_condition(job, witness, on_axis) >= SINGULAR_CONDITION / 100)
      mode = on_axis;
    else if (!unstable || mode.re <= 0 || determinant_condition(job, witness, mode) < 1e10)
      continue;
    fail(job, NO_SOLUTION, "%s. The mode at fault is %s", complaint,
         spell_eigenvalue(mode, 0).text);
  }
  release(job, start);
}

// With D₁₂ = [I; 0] and C₁ = [C_u; C_⊥], the zeros are the modes of A − B₂C_u that C_⊥ does not
// see. That difference has lost digits, so the plant as it was given bears witness.
static void refuse_imaginary_zeros(Job *job, Plant p, Plant given, const Complaints *complaints) {
  Mark start = mark(job);
  Index m = p.b2.cols;
  Matrix a = new_op(job, TRANSPOSED, p.a), c_u = row_range(p.c1, 0, m);
  gemm(job, -1, TRANSPOSED, c_u, TRANSPOSED, p.b2, 1, a);
  Matrix unmatched = new_op(job, TRANSPOSED, trailing(p.c1, m, 0));
  // An entry that has cancelled to roundoff is zero.
  for (Index i = 0; i < a.rows; i++) {
    for (Index j = 0; j < a.cols; j++)
      if (fabs(AT(a, i, j)) <= 16 * EPSILON * fabs(AT(p.a, j, i))) AT(a, i, j) = 0;
    if (largest_entry(row(unmatched, i)) <= 16 * EPSILON * largest_entry(column(c_u, i)))
      set_zero(row(unmatched, i));
  }
  refuse_hidden_modes(job, a, unmatched, new_zero_pencil(job, given), false, complaints->zero);
  release(job, start);
}

NormalPlant new_normal_plant(Job *job, Plant given) {
  given.d22 = no_matrix();
  Plant p = new_dual_plant(job, new_dual_plant(job, given));
  Matrix controls = normalize_controls(job, p, &of_control);
  Plant dual = new_dual_plant(job, p);
  Matrix sensors = new_op(job, TRANSPOSED, normalize_controls(job, dual, &of_estimation));
  p = new_dual_plant(job, dual);

  refuse_hidden_modes(job, p.a, p.b2, new_stirred(job, p.a, p.b2), true, of_control.mode);
  refuse_hidden_modes(job, dual.a, dual.b2, new_stirred(job, dual.a, dual.b2), true,
                      of_estimation.mode);
  refuse_imaginary_zeros(job, p, given, &of_control);
  refuse_imaginary_zeros(job, dual, new_dual_plant(job, given), &of_estimation);
  return (NormalPlant){p, controls, sensors};
}

double feedthrough_bound(Job *job, const NormalPlant *normal) {
  Plant p = normal->plant;
  return larger(spectral_norm(job, trailing(p.d11, p.b2.cols, 0)),
                spectral_norm(job, trailing(p.d11, 0, p.c2.rows)));
}
