#include "equations/riccati/diagnosis.h"

#include "dense/division.h"
#include "dense/joined.h"
#include "equations/riccati/forms.h"
#include "equations/schur_pencil.h"
#include "equations/wording.h"
#include "kernels/gemm.h"

Failure latest_failure(const Job *job) {
  Failure failure = {.status = job->status};
  memcpy(failure.message, job->message, sizeof failure.message);
  return failure;
}

// The reciprocal condition once the rows and columns have been scaled, which is free of units.
static double regularity(Job *job, Matrix a) {
  if (a.rows == 1) return !c_is_zero(entry(a, 0, 0));
  Mark start = mark(job);
  StateScaling s = balance_state(job, a, a, no_matrix(), no_matrix());
  double value = reciprocal_condition(job, new_scaled(job, s.left, a, s.right, field_of(a)));
  release(job, start);
  return value;
}

static bool is_diagonally_dominant(Matrix a) {
  for (Index j = 0; j < a.cols; j++)
    if (!(one_norm(column(a, j)) < 1.99 * fabs(AT(a, j, j)))) return false;
  return true;
}

static bool is_singular(Job *job, Matrix a, double tolerance) {
  return is_present(a) && !is_diagonally_dominant(a) && regularity(job, a) <= tolerance;
}

void refuse_singular_data(Job *job, const Equation *eq, double tolerance) {
  if (is_singular(job, eq->problem.e, tolerance))
    fail(job, NO_SOLUTION,
         "E is singular to working precision, so the equation does not fix X; eliminate the "
         "algebraic constraints first");
  if (eq->problem.domain == CONTINUOUS && is_singular(job, eq->problem.r, tolerance))
    fail(job, NO_SOLUTION,
         "R is singular to working precision, but the continuous equation needs R⁻¹; give some "
         "weight to every input, or use lure, which allows a singular R");
}

// ‖yᴴB‖/‖y‖ for the left eigenvector y of eigenvalue i of a triangular pencil.
static double exposure(Job *job, const SchurPencil *p, Matrix b, Index i, double tiny) {
  Index count = p->t.rows - i;
  Complex lambda = p->eigenvalues[i];
  Mark start = mark(job);
  Matrix y = new_matrix(job, count, 1, COMPLEX);
  AT(y, 0, 0) = 1;
  for (Index j = 1; j < count; j++) {
    Matrix known = row_range(y, 0, j);
    Complex sum = inner_product(job, known, block(p->t, i, i + j, j, 1)), diagonal = c_real(1);
    if (is_present(p->s)) {
      sum = c_sub(sum, c_mul(lambda, inner_product(job, known, block(p->s, i, i + j, j, 1))));
      diagonal = entry(p->s, i + j, i + j);
    }
    Complex pivot = c_sub(c_mul(lambda, diagonal), entry(p->t, i + j, i + j));
    set_entry(y, j, 0, c_conj(c_div(sum, c_abs1(pivot) > tiny ? pivot : c_real(tiny))));
    if (c_abs1(entry(y, j, 0)) > 1e100) scale_matrix(1e-100, y);
  }
  double size = frobenius_norm(job, new_product(job, ADJOINT, trailing(b, i, 0), PLAIN, y)) /
                frobenius_norm(job, y);
  release(job, start);
  return size;
}

typedef struct {
  Matrix a, e, b;
  double least_margin, most_margin; // of the modes that matter, relative to the pencil
} Reach;

// Looks for a mode of A − λE whose left eigenvector is orthogonal to B. An irregular feedback
// leaves such modes alone and scatters the others, so that multiple eigenvalues do not blur the
// test.
static bool find_unreached_mode(Job *job, TimeDomain domain, Reach reach, double tolerance,
                                Complex *mode) {
  Index n = reach.a.rows, m = reach.b.cols;
  Mark start = mark(job);
  Matrix b = new_copy(job, reach.b), a = new_copy(job, reach.a);
  for (Index j = 0; j < m; j++)
    scale_matrix(nearest_power_of_two(1 / frobenius_norm(job, column(b, j))), column(b, j));
  double scale = domain == CONTINUOUS && largest_entry(a) > 0 ? pencil_size(job, a, reach.e) : 1;
  double size = larger(pencil_size(job, a, no_matrix()),
                       domain == CONTINUOUS && largest_entry(a) > 0 ? 0 : 1);
  Matrix feedback = new_uninitialized(job, m, n, field_of(a));
  unsigned state = 1;
  fill_irregularly(feedback, &state);
  gemm(job, size / sqrt((double)max_index(m, 1)), PLAIN, b, PLAIN, feedback, 1, a);

  SchurPencil real_form = new_schur_pencil(job, a, reach.e),
              form = new_triangular_pencil(job, &real_form);
  b = new_product(job, ADJOINT, form.q, PLAIN, b);
  double worst = INFINITY;
  for (Index i = 0; i < n; i++) {
    double margin = stability_margin(domain, form.eigenvalues[i]) / scale;
    if (!isfinite(margin) || margin < reach.least_margin || margin > reach.most_margin) continue;
    if (margin >= worst || exposure(job, &form, b, i, EPSILON * size) > tolerance) continue;
    worst = margin;
    // Rounding splits a double zero by √ε.
    *mode = c_abs(form.eigenvalues[i]) < 1e-7 * scale ? c_real(0) : form.eigenvalues[i];
    checkpoint(job);
  }
  release(job, start);
  return worst < INFINITY;
}

// A mode of the user's A. Of a conjugate pair, the upper one.
static Spelled spell_mode(const Equation *eq, Complex mode) {
  if (!is_complex(eq->plant))
    mode.im = fabs(mode.im);
  else if (eq->problem.is_filter)
    mode = c_conj(mode);

  return spell_eigenvalue(c_scale(eq->time_unit, mode), 0);
}

void refuse_hidden_modes(Job *job, const Equation *eq, bool suspicious) {
  const RiccatiProblem *p = &eq->problem;
  double tolerance = suspicious ? 1e-9 : 1e-12, blur = suspicious ? 1e-4 : 1e-7;
  Complex mode;
  Reach by_inputs = {p->a, p->e, has_inputs(p) ? p->b : p->g, -INFINITY, 1e-13};
  if (find_unreached_mode(job, p->domain, by_inputs, tolerance, &mode))
    fail(job, NO_SOLUTION,
         p->is_filter ? "no stable filter exists: A has the mode %s, which is not stable and which "
                        "%s does not see, to working precision, so the system is not detectable; "
                        "add a sensor that sees it"
                      : "no stabilizing solution exists: A has the mode %s, which is not stable "
                        "and which %s does not reach, to working precision, so the system is not "
                        "stabilizable; add an input that moves it",
         spell_mode(eq, mode).text,
         p->is_filter    ? "C"
         : has_inputs(p) ? "B"
                         : "G");

  Reach by_cost = {new_op(job, ADJOINT, p->a), is_present(p->e) ? new_op(job, ADJOINT, p->e) : p->e,
                   row_range(eq->cost, 0, eq->states), -blur, blur};
  if (find_unreached_mode(job, p->domain, by_cost, tolerance, &mode))
    fail(job, NO_SOLUTION,
         p->is_filter ? "no stable filter exists: A has the mode %s on the %s, which the noise Q "
                        "does not excite; add some noise to it"
                      : "no stabilizing solution exists: A has the mode %s on the %s, which Q does "
                        "not see, so it is not detectable; give it some weight in Q",
         spell_mode(eq, c_conj(mode)).text, boundary_name(p->domain));
}

static Complex *balanced_spectrum(Job *job, const Equation *eq) {
  Pencil pencil = compressed_pencil(job, &eq->problem);
  return new_eigenvalues(job, pencil.a, pencil.e);
}

Complex *riccati_spectrum(Job *job, RiccatiProblem problem) {
  Equation eq = new_equation(job, problem, true);
  Complex *eigenvalues = balanced_spectrum(job, &eq);
  for (Index i = 0; i < 2 * eq.states; i++) {
    if (isnan(eigenvalues[i].re))
      fail(job, SINGULAR_PENCIL,
           "the pencil of the equation is singular, so it has no eigenvalues to choose from");
    eigenvalues[i] = c_scale(eq.time_unit, eigenvalues[i]);
  }
  return eigenvalues;
}

// A regular pencil is singular at its eigenvalues only, and no example has this number for one.
void refuse_singular_pencil(Job *job, const Equation *eq) {
  if (eq->problem.domain == CONTINUOUS) return; // a regular E and R make it regular
  Mark start = mark(job);
  Pencil pencil = compressed_pencil(job, &eq->problem);
  Matrix value = new_copy_as(job, pencil.a, COMPLEX);
  add_scaled_complex(job, complex_of(0.583, 0.769), pencil.e, value);
  if (reciprocal_condition(job, value) <= EPSILON)
    fail(
        job, SINGULAR_PENCIL,
        "the pencil of the equation is singular to working precision, which means that R + BᴴXB is "
        "singular and fixes no gain; give some weight to every input");
  release(job, start);
}

// Off the boundary, eigenvalues come in pairs that mirror each other in it. So one that is near the
// boundary and has no partner is on it, however much rounding has moved it.
static bool lacks_partner(TimeDomain domain, const Complex *eigenvalues, Index count, Index i) {
  Complex z = eigenvalues[i];
  Complex mirror = domain == CONTINUOUS ? complex_of(-z.re, z.im) : c_div(c_real(1), c_conj(z));
  for (Index j = 0; j < count; j++)
    if (j != i && c_abs(c_sub(eigenvalues[j], mirror)) < 10 * c_abs(c_sub(z, mirror))) return false;
  return true;
}

typedef struct {
  const Equation *eq;
  const Complex *eigenvalues;
} SpectrumRequest;

static void find_spectrum(Job *job, void *context) {
  SpectrumRequest *request = context;
  request->eigenvalues = balanced_spectrum(job, request->eq);
}

// Cheap and redundant inputs make the pencil singular to working precision, where doubled precision
// still finds X. Such a pencil says nothing against it.
bool find_boundary_eigenvalue(Job *job, const Equation *eq, Complex *lambda) {
  TimeDomain domain = eq->problem.domain;
  Mark start = mark(job);
  SpectrumRequest request = {eq, NULL};
  if (attempt(job, find_spectrum, &request) != OK) return false;
  const Complex *eigenvalues = request.eigenvalues;
  double nearest = INFINITY;
  for (Index i = 0; i < 2 * eq->states; i++) {
    double distance =
        fabs(stability_margin(domain, eigenvalues[i])) / (c_abs(eigenvalues[i]) + 1e-7);
    if (!(distance < smaller(nearest, 1e-3))) continue;
    if (distance > 1e-7 && !lacks_partner(domain, eigenvalues, 2 * eq->states, i)) continue;
    nearest = distance;
    *lambda = eigenvalues[i];
  }
  release(job, start);
  return nearest < INFINITY;
}

void refuse_boundary_eigenvalue(Job *job, const Equation *eq, Complex lambda) {
  bool continuous = eq->problem.domain == CONTINUOUS;
  fail(job, NO_SOLUTION,
       "no stabilizing solution exists: the %s pencil has the eigenvalue %s on the %s, to working "
       "precision; make the cost [Q S; Sᴴ R] more positive, or in an H∞ problem raise γ",
       continuous ? "Hamiltonian" : "symplectic", spell_mode(eq, lambda).text,
       boundary_name(eq->problem.domain));
}
