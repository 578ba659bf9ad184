#include "dense/lu.h"
#include "dense/svd.h"
#include "kernels/doubled.h"
#include "kernels/gemm.h"
#include "systems/response.h"

// The point of the boundary, as a 1×1 matrix. A rounded exp(iω) misses the circle by ε, which a
// pole next to it magnifies; the low part −z(|z|² − 1)/2 puts it back.
static Doubled new_exact_point(Job *job, TimeDomain domain, double frequency) {
  Doubled z = new_doubled(job, 1, 1, COMPLEX), excess = new_doubled(job, 1, 1, COMPLEX);
  Complex rounded = boundary_point(domain, frequency);
  set_entry(z.high, 0, 0, rounded);
  if (domain == CONTINUOUS) return z;
  AT(excess.high, 0, 0) = -1;
  add_doubled_product(job, 1, ADJOINT, z, z, excess);
  set_entry(z.low, 0, 0, c_scale(-AT(excess.high, 0, 0) / 2, rounded));
  return z;
}

// The unit input that G magnifies most. An error in it costs the gain only its square.
static Matrix new_worst_input(Job *job, StateSpace s, Lu pencil) {
  if (s.b.cols == 1) return new_identity(job, 1, COMPLEX);
  Matrix x = new_copy_as(job, s.b, COMPLEX), g = new_copy_as(job, s.d, COMPLEX);
  lu_solve(job, LEFT, PLAIN, pencil, x);
  gemm(job, 1, PLAIN, s.c, PLAIN, x, 1, g);
  return isfinite(largest_entry(g)) ? column(svd(job, g, THIN_VECTORS).v, 0) : no_matrix();
}

// ‖Cx + Du‖ for (zE − A)x = Bu. The state is never summed: each correction goes straight into the
// residual and the output.
static double refined_output(Job *job, StateSpace s, Doubled z, Lu pencil, Matrix u) {
  enum { MOST_CORRECTIONS = 40 };
  Doubled residual = new_doubled_product(job, PLAIN, as_doubled(s.b), as_doubled(u));
  Doubled y = new_doubled_product(job, PLAIN, as_doubled(s.d), as_doubled(u));
  double first = 0, size = 0, gain = 0;
  for (int step = 0; step < MOST_CORRECTIONS; step++) {
    Doubled x = as_doubled(new_copy(job, residual.high));
    lu_solve(job, LEFT, PLAIN, pencil, x.high);
    Doubled ex = is_present(s.e) ? new_doubled_product(job, PLAIN, as_doubled(s.e), x) : x;
    add_doubled_product(job, 1, PLAIN, as_doubled(s.a), x, residual);
    add_doubled_product(job, -1, PLAIN, ex, z, residual);
    add_doubled_product(job, 1, PLAIN, as_doubled(s.c), x, y);

    double before = gain;
    gain = frobenius_norm(job, y.high);
    size = frobenius_norm(job, x.high);
    if (step == 0) first = size;
    if (step > 0 && fabs(gain - before) <= EPSILON * gain && size <= 1e-6 * first) break;
  }
  return size <= 1e-6 * first && isfinite(gain) ? gain / frobenius_norm(job, u) : INFINITY;
}

double refined_gain(Job *job, StateSpace system, double frequency) {
  if (is_empty(system.d)) return 0;
  Mark start = mark(job);
  Doubled z = new_exact_point(job, system.domain, frequency);
  Lu pencil = lu_factor(job, new_shifted_pencil(job, system, entry(z.high, 0, 0)));
  Matrix u = pencil.singular ? no_matrix() : new_worst_input(job, system, pencil);
  double gain = is_present(u) ? refined_output(job, system, z, pencil, u) : INFINITY;
  release(job, start);
  return gain;
}

// Σ |M⁻¹|ⱼᵢ(|Aᵢⱼ| + |sEᵢⱼ|) for M = sE − A, which is at most about n times its condition number.
double determinant_condition(Job *job, StateSpace system, Complex s) {
  Index n = system.a.rows;
  Mark start = mark(job);
  Lu lu = lu_factor(job, new_shifted_pencil(job, system, s));
  double norm = one_norm(system.a) + c_abs(s) * (is_present(system.e) ? one_norm(system.e) : 1);
  double sum = lu.singular ? INFINITY : 0;
  if (!lu.singular && lu_reciprocal_condition(job, lu, norm) < 1e-9) {
    Matrix inverse = new_identity(job, n, COMPLEX);
    lu_solve(job, LEFT, PLAIN, lu, inverse);
    for (Index j = 0; j < n; j++)
      for (Index i = 0; i < n; i++) {
        double e = is_present(system.e) ? fabs(AT(system.e, i, j)) : i == j;
        double weight = fabs(AT(system.a, i, j)) + c_abs(s) * e;
        if (weight > 0) sum += weight * c_abs(entry(inverse, j, i));
      }
  }
  release(job, start);
  return isnan(sum) ? INFINITY : sum;
}
