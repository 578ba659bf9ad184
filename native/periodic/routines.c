// The routines that rest on the periodic Schur form.
#include "kernels/gemm.h"
#include "periodic/arguments.h"
#include "periodic/boundary.h"
#include "periodic/probe.h"
#include "periodic/regularity.h"
#include "periodic/spectrum.h"
#include "periodic/substitution.h"

static void put_form(Job *job, Call *call, const PeriodicProduct *p, Probe probe) {
  double residual = probed_residual(job, probe, p);
  if (residual > 1e-10) warn(job, "LARGE_RESIDUAL", "the form holds only to %.1e", residual);
  put_matrices(call, p->factors, p->period);
  put_matrices(call, p->bases, p->period);
  put_number(call, residual);
}

static void run_hessenberg(Job *job, Call *call) {
  PeriodicProduct p = take_product(job, call);
  Probe probe = new_probe(job, &p);
  start_bases(job, &p);
  periodic_hessenberg(job, &p);
  put_form(job, call, &p, probe);
}

// Takes a region or −1, and a column of flags or nothing. Puts the Schur form with that selection
// on top.
static void put_ordered_form(Job *job, Call *call, PeriodicProduct *p, Probe probe,
                             Scaled *eigenvalues) {
  Index n = p->order, selected = 0;
  Index region = take_integer(call, -1, RIGHT_HALF_PLANE);
  Matrix flags = take_optional_matrix(call, n, 1);
  if (region >= 0 || is_present(flags)) {
    bool *chosen = NEW(job, bool, n);
    for (Index i = 0; i < n; i++)
      chosen[i] = region >= 0 ? is_in_region(eigenvalues[i], (Region)region) : AT(flags, i, 0) != 0;
    selected = move_chosen_to_top(job, p, chosen);
    schur_form_eigenvalues(p, eigenvalues);
  }
  for (Index i = 0; region >= 0 && i < n; i++)
    if (is_in_region(eigenvalues[i], (Region)region) != (i < selected))
      warn(job, "NEAR_BOUNDARY",
           "rounding errors in the reordering have moved eigenvalue %td across the boundary of the "
           "region",
           i);
  put_form(job, call, p, probe);
  put_spectrum(job, call, eigenvalues, n);
  put_number(call, (double)selected);
}

static Scaled *regular_schur(Job *job, PeriodicProduct *p, SchurGoal goal) {
  Scaled *eigenvalues = NEW(job, Scaled, p->order);
  if (goal == SCHUR_FORM) start_bases(job, p);
  require_regular_product(job, tested_periodic_schur(job, p, goal, eigenvalues));
  return eigenvalues;
}

static void run_schur(Job *job, Call *call) {
  PeriodicProduct p = take_product(job, call);
  Probe probe = new_probe(job, &p);
  put_ordered_form(job, call, &p, probe, regular_schur(job, &p, SCHUR_FORM));
}

static void take_bases(Job *job, Call *call, PeriodicProduct *p) {
  if (take_if_absent(call)) {
    start_bases(job, p);
    return;
  }
  if (take_list(call) != p->period) fail(job, INVALID_INPUT, "each factor needs a basis");
  p->bases = NEW(job, Matrix, p->period);
  for (Index k = 0; k < p->period; k++) {
    p->bases[k] = take_matrix(call, p->order, p->order);
    double error = probed_unitarity(job, p->bases[k]);
    if (!(error <= 1e-10 * (double)p->order))
      fail(job, NOT_STRUCTURED,
           "Q[%td] is not unitary: ‖QᴴQ − I‖ is about %.1e; give the Q of periodicSchur", k, error);
  }
  unify_fields(job, p->factors, p->period,
               unify_fields(job, p->bases, p->period, field_of(p->factors[0])));
}

// Also standardizes a form, whose 2×2 blocks may have real eigenvalues.
static void run_reorder(Job *job, Call *call) {
  PeriodicProduct p = take_product(job, call);
  take_bases(job, call, &p);
  p.hessenberg = take_integer(call, 0, p.period - 1);
  Probe probe = new_probe(job, &p);
  split_schur_blocks(job, &p);
  require_regular_product(job, regularity_margin(&p, probe.norms));
  Scaled *eigenvalues = NEW(job, Scaled, p.order);
  schur_form_eigenvalues(&p, eigenvalues);
  put_ordered_form(job, call, &p, probe, eigenvalues);
}

static void run_eigenvalues(Job *job, Call *call) {
  PeriodicProduct p = take_product(job, call);
  put_spectrum(job, call, regular_schur(job, &p, EIGENVALUES_ONLY), p.order);
}

static double eigenvector_residual(Job *job, const PeriodicProduct *p, const Matrix *originals,
                                   PeriodicEigenvectors e) {
  double worst = 0;
  for (Index k = 0; k < p->period; k++) {
    Mark start = mark(job);
    Matrix defect = new_product(job, PLAIN, originals[k], PLAIN, e.vectors[column_space(p, k)]);
    double norm = larger(DBL_MIN, frobenius_norm(job, originals[k]));
    for (Index j = 0; j < p->order; j++) {
      add_scaled_complex(job, c_neg(entry(e.gains, k, j)), column(e.vectors[row_space(p, k)], j),
                         column(defect, j));
      worst = larger(worst, frobenius_norm(job, column(defect, j)) / norm);
    }
    release(job, start);
  }
  return worst;
}

static void run_eigenvectors(Job *job, Call *call) {
  PeriodicProduct p = take_product(job, call);
  const Matrix *originals = new_factor_copies(job, &p);
  Stage whole = job->stage;
  enter_stage(job, whole, 0, 0.5);
  const Scaled *eigenvalues = regular_schur(job, &p, SCHUR_FORM);
  enter_stage(job, whole, 0.5, 1);
  PeriodicEigenvectors e = periodic_eigenvectors(job, &p);
  double residual = eigenvector_residual(job, &p, originals, e);
  if (residual > 1e-10) warn(job, "LARGE_RESIDUAL", "the eigenvectors hold only to %.1e", residual);
  put_spectrum(job, call, eigenvalues, p.order);
  put_matrices(call, e.vectors, p.period);
  put_matrix(call, e.gains);
  put_number(call, residual);
}

static void run_regularity(Job *job, Call *call) {
  PeriodicProduct p = take_product(job, call);
  double margin = tested_periodic_schur(job, &p, EIGENVALUES_ONLY, NEW(job, Scaled, p.order));
  if (margin > 0) require_regular_product(job, margin);
  put_number(call, margin);
}

static void run_cyclic_eigenvalues(Job *job, Call *call) {
  PeriodicProduct p = take_product(job, call);
  Index degree = take_integer(call, 1, p.period);
  const Scaled *multipliers = regular_schur(job, &p, EIGENVALUES_ONLY);
  Complex *roots = NEW(job, Complex, p.order * degree);
  for (Index i = 0; i < p.order * degree; i++)
    roots[i] = scaled_root(multipliers[i / degree], degree, i % degree);
  put_complex_numbers(call, roots, p.order * degree);
  put_spectrum(job, call, multipliers, p.order);
}

// The order; A, E and f of each step; and whether x_K = x_0. If not, the last step is B₁, B₀ and g.
static void run_boundary_problem(Job *job, Call *call) {
  Index n = take_integer(call, 0, 0x7fffffff), count = take_list(call) / 3;
  if (count == 0) fail(job, INVALID_INPUT, "a boundary value problem needs a step");
  Step *steps = NEW(job, Step, count);
  Field field = REAL;
  for (Step *step = steps; step < steps + count; step++) {
    step->a = take_matrix(call, n, n);
    step->e = take_optional_matrix(call, n, n);
    step->f = take_if_absent(call) ? new_matrix(job, n, 1, REAL) : take_matrix(call, n, 1);
    if (is_complex(step->a) || is_complex(step->e) || is_complex(step->f)) field = COMPLEX;
  }
  bool periodic = take_flag(call);
  if (!periodic) scale_matrix(-1, steps[count - 1].a);
  double residual;
  Matrix x = solve_boundary_problem(job, steps, count, field, &residual);
  put_list(call, count + periodic);
  for (Index k = 0; k < count + periodic; k++) put_matrix(call, column(x, k % count));
  put_number(call, residual);
}

const Routine periodic_routines[] = {
    {"periodicHessenberg", run_hessenberg},
    {"periodicSchur", run_schur},
    {"orderedPeriodicSchur", run_reorder},
    {"periodicEigenvalues", run_eigenvalues},
    {"periodicEigenvectors", run_eigenvectors},
    {"cyclicPencilRegularity", run_regularity},
    {"cyclicPencilEigenvalues", run_cyclic_eigenvalues},
    {"twoPointBvp", run_boundary_problem},
    {NULL, NULL},
};
