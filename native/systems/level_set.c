#include "systems/level_set.h"

#include "dense/hermitian_eigen.h"
#include "dense/joined.h"
#include "dense/lu.h"
#include "kernels/gemm.h"
#include "systems/response.h"

double measure_response(Job *job, Measure measure, Matrix g) {
  if (is_empty(g)) return 0;
  if (measure == GAIN && min_index(g.rows, g.cols) == 1) return frobenius_norm(job, g);
  Mark start = mark(job);
  int exponent = exponent_of(largest_entry(g));
  Matrix unit = new_copy(job, g), hermitian = unit;
  scale_by_power_of_two(-exponent, unit);
  if (measure == GAIN) {
    // Squaring costs the largest singular value no accuracy.
    bool tall = g.rows >= g.cols;
    hermitian = new_uninitialized(job, tall ? g.cols : g.rows, tall ? g.cols : g.rows, field_of(g));
    gemm_hermitian(job, 1, tall ? ADJOINT : PLAIN, unit, tall ? PLAIN : ADJOINT, unit, 0,
                   hermitian);
  } else {
    make_hermitian(hermitian);
  }
  const double *values = hermitian_eigen(job, hermitian, false).values;
  double value = measure == GAIN ? sqrt(values[hermitian.rows - 1]) : -values[0];
  release(job, start);
  return ldexp(value, exponent);
}

// s[A + E, B; 0, 0] − [A − E, B; 0, −I] on (x, u), which needs no inverse.
static StateSpace new_augmented_image(Job *job, StateSpace s, Matrix sum, Matrix difference) {
  Index n = s.a.rows, m = s.b.cols;
  double pencil = larger(largest_entry(sum), largest_entry(difference));
  double size = largest_entry(s.b) > 0 ? largest_entry(s.b) / pencil : 1;
  Matrix b = new_copy(job, s.b), zeros = new_matrix(job, m, n + m, REAL);
  scale_matrix(1 / size, b);
  StateSpace image = {CONTINUOUS,
                      new_stacked(job, new_beside(job, difference, b), zeros),
                      new_matrix(job, n + m, m, REAL),
                      new_beside(job, s.c, new_matrix(job, s.c.rows, m, REAL)),
                      s.d,
                      new_stacked(job, new_beside(job, sum, b), zeros)};
  add_to_diagonal(c_real(-1), trailing(image.a, n, n));
  add_to_diagonal(c_real(size), trailing(image.b, n, 0));
  return image;
}

StateSpace new_continuous_image(Job *job, StateSpace s) {
  if (s.domain == CONTINUOUS) return s;
  Matrix e = is_present(s.e) ? s.e : new_identity(job, s.a.rows, REAL);
  Matrix sum = new_copy(job, s.a), difference = new_copy(job, s.a);
  add_scaled(job, 1, e, sum);
  add_scaled(job, -1, e, difference);
  Lu lu = lu_factor(job, new_copy(job, sum));
  if (lu_reciprocal_condition(job, lu, one_norm(sum) + one_norm(e)) < 1e-4)
    return new_augmented_image(job, s, sum, difference);

  // With W = (A + E)⁻¹ it is (W(A − E), WB, 2CWE, D − CWB).
  StateSpace image = {CONTINUOUS,         difference,         new_copy(job, s.b),
                      new_copy(job, s.c), new_copy(job, s.d), no_matrix()};
  lu_solve(job, LEFT, PLAIN, lu, image.a);
  lu_solve(job, LEFT, PLAIN, lu, image.b);
  lu_solve(job, RIGHT, PLAIN, lu, image.c);
  if (is_present(s.e)) multiply_in_place(job, RIGHT, PLAIN, e, image.c);
  scale_matrix(2, image.c);
  gemm(job, -1, PLAIN, s.c, PLAIN, image.b, 1, image.d);
  return image;
}

// Scales time so that A and E have entries near 1, and the response by 1/unit; B and C get like
// norms. Returns the factor of time.
static double normalize(Job *job, StateSpace s, double unit) {
  int a_exponent = exponent_of(largest_entry(s.a));
  int e_exponent = is_present(s.e) ? exponent_of(largest_entry(s.e)) : 0;
  scale_by_power_of_two(-a_exponent, s.a);
  if (is_present(s.e)) scale_by_power_of_two(-e_exponent, s.e);
  int b_exponent = exponent_of(frobenius_norm(job, s.b));
  int c_exponent = exponent_of(frobenius_norm(job, s.c)), unit_exponent = exponent_of(unit);
  int each = (b_exponent + c_exponent - a_exponent - unit_exponent) / 2;
  scale_by_power_of_two(each - b_exponent, s.b);
  scale_by_power_of_two(b_exponent - each - a_exponent - unit_exponent, s.c);
  scale_by_power_of_two(-unit_exponent, s.d);
  return ldexp(1, a_exponent - e_exponent);
}

LevelProblem new_level_problem(Job *job, StateSpace continuous, Measure measure, double level) {
  StateSpace s = new_state_space_copy(job, continuous);
  Index n = s.a.rows, m = s.b.cols, p = s.c.rows;
  double unit = larger(fabs(level), largest_entry(s.d));
  if (measure != GAIN && largest_entry(s.a) > 0)
    unit = larger(unit, largest_entry(s.b) / largest_entry(s.a) * largest_entry(s.c));
  double rate = normalize(job, s, unit);
  level = ldexp(level, -exponent_of(unit));

  LqData data = {.a = s.a, .e = s.e, .q = new_matrix(job, n, n, REAL)};
  if (measure == GAIN) {
    // The Popov function is [−γI Gᴴ; G −γI].
    data.b = new_beside(job, s.b, new_matrix(job, n, p, REAL));
    data.s = new_beside(job, new_matrix(job, n, m, REAL), new_op(job, TRANSPOSED, s.c));
    data.r = new_matrix(job, m + p, m + p, REAL);
    copy_op(job, TRANSPOSED, s.d, block(data.r, 0, m, m, p));
    mirror_upper(data.r, 1);
    add_to_diagonal(c_real(-level), data.r);
  } else {
    // It is G + Gᴴ + 2γI.
    data.b = s.b;
    data.s = new_op(job, TRANSPOSED, s.c);
    data.r = new_op(job, TRANSPOSED, s.d);
    add_scaled(job, 1, s.d, data.r);
    add_to_diagonal(c_real(2 * level), data.r);
  }
  return (LevelProblem){data, rate};
}

// [A 0; 0 −Aᵀ] − [B; −S]R⁻¹[Sᵀ Bᵀ], which is cheaper than the pencil. It is absent if there is
// an E, or if forming it would cost more than three digits.
static Matrix new_level_matrix(Job *job, LqData data) {
  if (is_present(data.e)) return no_matrix();
  Index n = data.a.rows;
  Lu r = lu_factor(job, new_copy(job, data.r));
  double inverse_norm = 1 / lu_reciprocal_condition(job, r, 1);
  double border = larger(1, larger(largest_entry(data.b), largest_entry(data.s)));
  if (!(inverse_norm * border * border < 1e3)) return no_matrix();

  Matrix left = new_stacked(job, data.b, data.s), right = new_stacked(job, data.s, data.b);
  scale_matrix(-1, row_range(left, 0, n));
  lu_solve(job, RIGHT, PLAIN, r, left);
  Matrix h = new_product(job, PLAIN, left, TRANSPOSED, right);
  add_scaled(job, 1, data.a, quadrant(h, 0, 0));
  copy_op(job, TRANSPOSED, quadrant(h, 0, 0), quadrant(h, 1, 1));
  scale_matrix(-1, quadrant(h, 1, 1));
  return h;
}

typedef struct {
  StateSpace image;
  Measure measure;
  double level;
  Complex *eigenvalues;
  Index count;
} Spectrum;

static void find_spectrum(Job *job, void *context) {
  Spectrum *spectrum = context;
  Mark start = mark(job);
  LevelProblem problem =
      new_level_problem(job, spectrum->image, spectrum->measure, spectrum->level);
  Matrix h = new_level_matrix(job, problem.data);
  ShhPencil pencil =
      is_present(h) ? (ShhPencil){.h = h, .balance = true} : new_lq_pencil(job, problem.data);
  int warnings = job->warning_count;
  shh_eigenvalues(job, pencil, spectrum->eigenvalues);
  job->warning_count = warnings; // they are only candidates, which the response itself judges
  spectrum->count = pencil.h.rows;
  for (Index i = 0; i < spectrum->count; i++)
    spectrum->eigenvalues[i] = c_scale(problem.rate, spectrum->eigenvalues[i]);
  release(job, start);
}

static void append(Samples *samples, TimeDomain domain, double frequency, double width,
                   double rank) {
  if (domain == DISCRETE) width *= 2 / (1 + frequency * frequency);
  samples->items[samples->count++] = (Sample){frequency_from_image(domain, frequency), width, rank};
}

// Geometric means suit both a narrow interval and one of many decades.
static void sample_intervals(LevelSet *set, TimeDomain domain, Samples ends) {
  for (Index i = 0; i < ends.count; i++) {
    double here = ends.items[i].frequency, last = i > 0 ? ends.items[i - 1].frequency : 0;
    double inside = last > 0 ? sqrt(last) * sqrt(here) : here / 2;
    append(&set->crossings, domain, here, larger((here - inside) / 4, 1e-9 * here), 0);
    append(&set->between, domain, inside, (inside - last) / 2, 0);
    if (i + 1 == ends.count) append(&set->between, domain, 2 * here, here / 2, 0);
  }
}

LevelSet new_level_set(Job *job, const Model *model, Measure measure, double level, double step) {
  enum { MOST_RAISES = 10 };
  StateSpace s = model->proper;
  Index room = 2 * (s.a.rows + s.b.cols) + s.b.cols + s.c.rows + 2;
  LevelSet set = {
      {NEW(job, Sample, room), 0}, {NEW(job, Sample, room), 0}, {NEW(job, Sample, room), 0}, level};
  if (s.a.rows == 0 || is_empty(s.d)) return set;

  Mark start = mark(job);
  Spectrum spectrum = {new_continuous_image(job, s), measure, level, NEW(job, Complex, room), 0};
  for (int raises = 0; attempt(job, find_spectrum, &spectrum) != OK; raises++) {
    if (raises == MOST_RAISES)
      fail(job, NO_CONVERGENCE, "the eigenvalues of the level set at %g were not found", level);
    set.level = spectrum.level = level + step;
    step = larger(100 * step, EPSILON * size_of_terms(job, spectrum.image, 0));
  }
  Samples ends = {NEW(job, Sample, room), 0};
  for (Index i = 0; i < spectrum.count; i++) {
    Complex lambda = spectrum.eigenvalues[i];
    if (!(lambda.im > 0 && isfinite(lambda.im))) continue;
    if (lambda.re == 0) ends.items[ends.count++].frequency = lambda.im;
    if (lambda.re > 0 && lambda.re < lambda.im)
      append(&set.near, s.domain, lambda.im, lambda.re, -lambda.re / lambda.im);
  }
  sort_by_frequency(ends);
  sample_intervals(&set, s.domain, ends);
  sort_by_falling_height(set.near);
  set.near.count = min_index(set.near.count, affordable_samples(model) / 2);
  release(job, start);
  return set;
}
