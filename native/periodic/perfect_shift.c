#include "periodic/perfect_shift.h"

#include "kernels/entrywise.h"
#include "periodic/deflating_vector.h"
#include "periodic/schur.h"

// Relative to the norm: how far from singular H − λI may be, how far λ may be corrected without a
// warning, and the most that a Schur form may drop.
#define LARGEST_DISTANCE 1e-5
#define LARGEST_SILENT_CORRECTION 1e-8
#define LARGEST_DROP 1e-10

// A matrix that has been divided by 2^exponent, to a norm near 1.
typedef struct {
  int exponent;
  double norm;
  double goal, tolerance; // for a certificate, and for what a perfect step drops
} Units;

static Units normalize(Job *job, Matrix h) {
  int exponent = exponent_of(largest_entry(h));
  scale_by_power_of_two(-exponent, h);
  double norm = frobenius_norm(job, h);
  if (norm == 0) norm = 1;
  return (Units){exponent, norm, 2 * EPSILON * norm, (8 + 2 * (double)h.rows) * EPSILON * norm};
}

static Complex in_units(Job *job, Complex eigenvalue, Units units) {
  Complex scaled = c_ldexp(eigenvalue, -units.exponent);
  if (!(c_abs(scaled) < 1e100))
    fail(job, NO_SOLUTION, "%g%+gi is far larger than any eigenvalue", eigenvalue.re,
         eigenvalue.im);
  return scaled;
}

// A tail of zeros is left out from a zero of the subdiagonal on.
static GradedVector given_vector(Job *job, Matrix h, Complex eigenvalue, Matrix x) {
  Index order = x.rows;
  for (Index i = x.rows - 1; i > 0 && c_is_zero(entry(x, i, 0)); i--)
    if (c_is_zero(entry(h, i, i - 1))) order = i;
  bool real = !is_complex(h) && eigenvalue.im == 0;
  if (real && is_complex(x))
    fail(job, INVALID_INPUT,
         "vector is complex, but H and the eigenvalue are real; give a real one");
  Matrix copy = new_copy_as(job, row_range(x, 0, order), real ? REAL : COMPLEX);
  scale_by_power_of_two(-exponent_of(largest_entry(copy)), copy);
  return (GradedVector){eigenvalue, copy, NEW(job, int, order)};
}

Certificate perfect_shift_certificate(Job *job, Matrix h, Complex eigenvalue, Matrix x) {
  h = new_copy(job, h);
  Units units = normalize(job, h);
  Deflation d = deflation_by(job, h, given_vector(job, h, in_units(job, eigenvalue, units), x));
  return (Certificate){d.certificate / units.norm, d.residual / units.norm,
                       d.certificate <= units.tolerance};
}

// Subdiagonal entries at roundoff level would make the tail of an eigenvector mere noise.
static void split_where_negligible(Matrix h, Units units) {
  for (Index i = 1; i < h.rows; i++)
    if (c_abs(entry(h, i, i - 1)) <= 0.25 * units.goal) set_entry(h, i, i - 1, c_real(0));
}

static Deflation checked_deflation(Job *job, Matrix h, Complex given, Units units, bool balance) {
  double distance;
  Deflation d = find_deflation(job, h, in_units(job, given, units), balance, units.goal, &distance);
  if (!(distance <= LARGEST_DISTANCE * units.norm) || d.count > d.vector.x.rows)
    fail(job, NO_SOLUTION,
         "%.9g%+.9gi is not an eigenvalue, or has been given more often than it occurs: it takes a "
         "relative change of about %.1e in the matrix to make it one",
         given.re, given.im, distance / units.norm);
  return d;
}

static Complex deflated_eigenvalue(Job *job, Deflation d, Complex given, Units units) {
  Complex used = c_ldexp(d.vector.eigenvalue, units.exponent);
  if (c_abs(c_sub(d.vector.eigenvalue, in_units(job, given, units))) >
      LARGEST_SILENT_CORRECTION * units.norm)
    warn(job, "EIGENVALUE_CORRECTED", "%.9g%+.9gi was deflated in place of %.9g%+.9gi", used.re,
         used.im, given.re, given.im);
  return used;
}

// The step on the rows and columns of A from `first` on.
static void rotate(Job *job, Matrix a, Index first, Deflation d, Matrix q) {
  rotate_rows(job, trailing(a, first, first), d.chains, d.count);
  rotate_columns(job, trailing(a, 0, first), d.chains, d.count);
  rotate_columns(job, trailing(q, 0, first), d.chains, d.count);
}

static double norm_below_hessenberg(Job *job, Matrix h) {
  double norm = 0;
  for (Index j = 0; j + 2 < h.rows; j++)
    norm = hypot(norm, frobenius_norm(job, trailing(column(h, j), j + 2, 0)));
  return norm;
}

// A bound on the change in the leading block that gives it the eigenvalue.
static double shift_error(Job *job, Matrix h, Deflation d) {
  Complex a = c_sub(entry(h, 0, 0), d.vector.eigenvalue);
  if (d.count == 1) return c_abs(a);
  Complex determinant = c_sub(c_mul(a, c_sub(entry(h, 1, 1), d.vector.eigenvalue)),
                              c_real(AT(h, 0, 1) * AT(h, 1, 0)));
  return c_abs(determinant) / (frobenius_norm(job, block(h, 0, 0, 2, 2)) + c_abs(a));
}

// Clears what lies below the leading block, and makes a single eigenvalue exact.
static void close_block(Matrix h, Deflation d) {
  set_zero(block(h, d.count, 0, h.rows - d.count, d.count));
  if (d.count == 1) set_entry(h, 0, 0, d.vector.eigenvalue);
}

ShiftStep perfect_shift_step(Job *job, Matrix h, Complex eigenvalue, Matrix x, bool balance,
                             Matrix q) {
  Units units = normalize(job, h);
  Deflation d = {.certificate = INFINITY};
  if (is_present(x))
    d = deflation_by(job, h, given_vector(job, h, in_units(job, eigenvalue, units), x));
  if (!(d.certificate <= units.goal)) {
    Matrix split = new_copy(job, h);
    split_where_negligible(split, units);
    d = checked_deflation(job, split, eigenvalue, units, balance);
  }
  rotate(job, h, 0, d, q);

  ShiftStep step = {deflated_eigenvalue(job, d, eigenvalue, units),
                    d.count,
                    d.certificate / units.norm,
                    norm_below_hessenberg(job, h) / units.norm,
                    d.count < h.rows ? c_abs(entry(h, d.count, d.count - 1)) / units.norm : 0,
                    shift_error(job, h, d) / units.norm,
                    false};
  double dropped = larger(larger(step.below, step.subdiagonal), step.shift_error);
  step.perfect = dropped * units.norm <= units.tolerance;
  if (step.perfect) {
    clear_below(h, 1);
    close_block(h, d);
  } else {
    warn(job, "IMPERFECT_SHIFT",
         "the step leaves %.1e where it should leave zeros, so nothing was cleared from H",
         dropped);
  }
  scale_by_power_of_two(units.exponent, h);
  return step;
}

// Reduces the rows and columns of the one factor from `first` on to Hessenberg form.
static void reduce_from(Job *job, PeriodicProduct *p, Index first) {
  PeriodicProduct window = new_window(job, p, first, p->order - first);
  periodic_hessenberg(job, &window);
  merge_window(job, p, first, &window);
}

// Without a certified vector, one with a small residual still deflates the eigenvalue. It spoils
// the Hessenberg form of the rest, which is then restored.
static Deflation deflate_next(Job *job, PeriodicProduct *p, Index first, Complex given,
                              Units units) {
  Matrix h = trailing(p->factors[0], first, first);
  split_where_negligible(h, units);
  Deflation d = checked_deflation(job, h, given, units, true);
  bool moved = !c_is_zero(c_sub(d.vector.eigenvalue, in_units(job, given, units)));
  if (moved || !(d.certificate <= units.tolerance)) {
    Deflation plain = checked_deflation(job, h, given, units, false);
    bool stays = c_is_zero(c_sub(plain.vector.eigenvalue, in_units(job, given, units)));
    if (plain.residual < d.certificate || (stays && plain.residual <= units.goal)) d = plain;
  }
  rotate(job, p->factors[0], first, d, p->bases[0]);
  double dropped = hypot(frobenius_norm(job, block(h, d.count, 0, h.rows - d.count, d.count)),
                         shift_error(job, h, d));
  if (!(dropped <= LARGEST_DROP * units.norm))
    fail(job, NO_CONVERGENCE,
         "%.9g%+.9gi cannot be deflated stably, for it would drop %.1e; give it more accurately or "
         "earlier",
         given.re, given.im, dropped / units.norm);
  close_block(h, d);
  if (norm_below_hessenberg(job, h) > 4 * units.goal) reduce_from(job, p, first + d.count);
  clear_below(h, 1);
  return d;
}

Index schur_from_eigenvalues(Job *job, Matrix a, const Complex *eigenvalues, Index count, Matrix q,
                             Complex *deflated) {
  static const int sign = 1;
  PeriodicProduct p = {1, a.rows, &a, &sign, &q, 0};
  Units units = normalize(job, a);
  if (!has_lower_bandwidth(a, 1)) periodic_hessenberg(job, &p);
  Index first = 0;
  for (Index j = 0; j < count && first < a.rows; j++) {
    Mark start = mark(job);
    Deflation d = deflate_next(job, &p, first, eigenvalues[j], units);
    Complex used = deflated[first++] = deflated_eigenvalue(job, d, eigenvalues[j], units);
    if (d.count == 2) deflated[first++] = c_conj(used);
    release(job, start);
    report_progress(job, (double)j / (double)count);
  }
  scale_by_power_of_two(units.exponent, a);
  return first;
}
