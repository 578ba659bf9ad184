#include "systems/response.h"

#include "dense/joined.h"
#include "kernels/gemm.h"
#include "periodic/schur.h"

static const int pencil_signs[] = {1, -1};

StateSpace new_hessenberg_system(Job *job, StateSpace system) {
  StateSpace s = new_state_space_copy(job, system);
  Mark start = mark(job);
  Index p = s.c.rows;
  // C and Bᵀ ride along in place of the bases of the two spaces, which are one if there is no E.
  Matrix borders = new_stacked(job, s.c, new_op(job, TRANSPOSED, s.b));
  Matrix c = row_range(borders, 0, p), b_transposed = row_range(borders, p, s.b.cols);
  Matrix factors[] = {s.a, s.e}, bases[] = {is_present(s.e) ? c : borders, b_transposed};
  PeriodicProduct pencil = {is_present(s.e) ? 2 : 1, s.a.rows, factors, pencil_signs, bases, 0};
  periodic_hessenberg(job, &pencil);
  copy_matrix(c, s.c);
  copy_op(job, TRANSPOSED, b_transposed, s.b);
  release(job, start);
  return s;
}

Complex *new_poles(Job *job, StateSpace hessenberg) {
  Index n = hessenberg.a.rows;
  Complex *poles = NEW(job, Complex, n);
  Mark start = mark(job);
  StateSpace s = new_state_space_copy(job, hessenberg);
  Scaled *eigenvalues = NEW(job, Scaled, n);
  // Each unreduced block by itself, so that none is measured against the norm of another.
  for (Index first = 0, end = 1; first < n; end++) {
    if (end < n && AT(s.a, end, end - 1) != 0) continue;
    Index order = end - first;
    Matrix factors[] = {block(s.a, first, first, order, order),
                        is_present(s.e) ? block(s.e, first, first, order, order) : s.e};
    PeriodicProduct pencil = {is_present(s.e) ? 2 : 1, order, factors, pencil_signs, NULL, 0};
    periodic_qz(job, &pencil, EIGENVALUES_ONLY, eigenvalues + first);
    first = end;
  }
  for (Index i = 0; i < n; i++) poles[i] = scaled_value(eigenvalues[i]);
  release(job, start);
  return poles;
}

// The subdiagonal of M = sE − A is cleared from the bottom up by column operations with pivoting.
// Each finished column at once clears its row of the residuals Mx − b and is dropped, so only one
// column is carried. The operations of PANEL rows are gathered, and reach the rows above as real
// products with A and E.
enum { PANEL = 15, SLOTS = PANEL + 1 };

// A column within a panel. Until row i is cleared, slot i has its entry; from then on it has the
// weight of the column of M that came in with that row. The last slot has the weight of the column
// that was carried into the panel.
typedef struct {
  double re[SLOTS], im[SLOTS];
} Strip;

// Returns the entry in slot i, and puts the weight there.
static Complex take_slot(Strip *strip, Index i, double weight) {
  Complex value = complex_of(strip->re[i], strip->im[i]);
  strip->re[i] = weight;
  strip->im[i] = 0;
  return value;
}

// y −= αx.
static void subtract_strip(Complex alpha, const Strip *x, Strip *y) {
  const Strip from = *x;
  for (int i = 0; i < SLOTS; i++) {
    y->re[i] -= alpha.re * from.re[i] - alpha.im * from.im[i];
    y->im[i] -= alpha.re * from.im[i] + alpha.im * from.re[i];
  }
}

// Rows `first` to j + 1 of column j of M.
static Strip incoming_column(const StateSpace *system, Complex s, Index first, Index j) {
  Strip strip = {{0}, {0}};
  for (Index i = first; i <= j + 1; i++) strip.re[i - first] = -AT(system->a, i, j);
  if (is_present(system->e)) {
    for (Index i = first; i <= j; i++) {
      strip.re[i - first] += s.re * AT(system->e, i, j);
      strip.im[i - first] = s.im * AT(system->e, i, j);
    }
  } else if (j >= first) {
    strip.re[j - first] += s.re;
    strip.im[j - first] = s.im;
  }
  return strip;
}

// Clears row first + i. Strip 0 is the carried column, and the others are the residuals.
static void clear_row(const StateSpace *system, Complex s, Index first, Index i, Strip *strips) {
  Strip incoming = incoming_column(system, s, first, first + i - 1);
  Complex own = take_slot(&incoming, i, 1), carried = take_slot(strips, i, 0);
  bool exchange = c_abs1(own) > c_abs1(carried);
  const Strip pivot = exchange ? incoming : strips[0];
  if (!exchange) strips[0] = incoming;
  Complex reciprocal = c_div(c_real(1), exchange ? own : carried);
  subtract_strip(c_mul(exchange ? carried : own, reciprocal), &pivot, strips);
  for (Index k = 1; k <= system->b.cols; k++)
    subtract_strip(c_mul(take_slot(strips + k, i, 0), reciprocal), &pivot, strips + k);
}

// A complex matrix made by new_wide, as the real [Re Im].
static Matrix both_parts(Matrix a) { return (Matrix){a.re, NULL, a.rows, 2 * a.cols, a.ld}; }

static Matrix new_wide(Job *job, Index rows, Index cols) {
  Matrix both = new_matrix(job, rows, 2 * cols, REAL);
  return (Matrix){both.re, both.re + cols * both.ld, rows, cols, both.ld};
}

// `lines` has the outputs and then the rows of the state, for the carried column and the residuals.
typedef struct {
  Matrix lines, weights;
  Matrix carried, turn; // [Re w, Im w], and what takes it to [Re wα, Im wα] for its weights α
  Strip *strips;
} Elimination;

static void load_strips(Elimination *work, Matrix rows) {
  for (Index k = 0; k < rows.cols; k++) {
    Strip *strip = work->strips + k;
    *strip = (Strip){{0}, {0}};
    for (Index i = 0; i < rows.rows; i++) {
      strip->re[i] = AT(rows, i, k);
      strip->im[i] = AT(imaginary_part(rows), i, k);
    }
    strip->re[PANEL] = k == 0;
  }
}

static void store_weights(Elimination *work) {
  Index cols = work->lines.cols;
  for (Index k = 0; k < cols; k++) {
    const Strip *strip = work->strips + k;
    for (Index i = 0; i < PANEL; i++)
      set_entry(work->weights, i, k, complex_of(strip->re[i], strip->im[i]));
    AT(work->turn, 0, k) = AT(work->turn, 1, cols + k) = strip->re[PANEL];
    AT(work->turn, 0, cols + k) = strip->im[PANEL];
    AT(work->turn, 1, k) = -strip->im[PANEL];
  }
}

// Applies the weights of the rows from `first` on to the outputs and to the rows above.
static void update_above(Job *job, const StateSpace *system, Complex s, Index first, Index count,
                         Elimination *work) {
  Index p = system->c.rows;
  Matrix above = row_range(work->lines, 0, p + first), weights = row_range(work->weights, 0, count);
  Matrix carried = row_range(work->carried, 0, above.rows), states = trailing(above, p, 0);
  copy_matrix(real_part(column(above, 0)), column(carried, 0));
  copy_matrix(imaginary_part(column(above, 0)), column(carried, 1));
  set_zero(column(above, 0));
  gemm(job, 1, PLAIN, carried, PLAIN, work->turn, 1, both_parts(above));
  gemm(job, 1, PLAIN, column_range(system->c, first - 1, count), PLAIN, both_parts(weights), 1,
       both_parts(row_range(above, 0, p)));
  gemm(job, -1, PLAIN, block(system->a, 0, first - 1, first, count), PLAIN, both_parts(weights), 1,
       both_parts(states));
  if (is_present(system->e)) {
    scale_by_complex(s, weights);
    gemm(job, 1, PLAIN, block(system->e, 0, first - 1, first, count), PLAIN, both_parts(weights), 1,
         both_parts(states));
  } else {
    for (Index k = 0; k < states.cols; k++)
      set_entry(states, first - 1, k,
                c_add(entry(states, first - 1, k), c_mul(s, entry(weights, 0, k))));
  }
}

// The last column of [C; M] is carried first, and x = 0.
static Elimination start_elimination(Job *job, const StateSpace *system, Complex s) {
  Index n = system->a.rows, m = system->b.cols, p = system->c.rows;
  Elimination work = {new_wide(job, p + n, 1 + m), new_wide(job, PANEL, 1 + m),
                      new_uninitialized(job, p + n, 2, REAL),
                      new_uninitialized(job, 2, 2 * (1 + m), REAL),
                      allocate_uninitialized(job, 1 + m, sizeof(Strip))};
  Matrix last = block(work.lines, p, 0, n, 1);
  copy_matrix(column(system->c, n - 1), block(work.lines, 0, 0, p, 1));
  if (is_present(system->e))
    add_scaled_complex(job, s, column(system->e, n - 1), last);
  else
    set_entry(last, n - 1, 0, s);
  add_scaled(job, -1, column(system->a, n - 1), last);
  add_scaled(job, -1, system->b, trailing(work.lines, p, 1));
  return work;
}

bool evaluate_response(Job *job, StateSpace system, Complex s, Matrix g) {
  Index n = system.a.rows, p = system.c.rows;
  copy_matrix(system.d, g);
  if (n == 0 || is_empty(g) || isinf(s.im)) return true;
  Mark start = mark(job);
  Elimination work = start_elimination(job, &system, s);
  for (Index end = n; end > 1; end -= PANEL) {
    Index first = max_index(end - PANEL, 1), count = end - first;
    load_strips(&work, row_range(work.lines, p + first, count));
    for (Index i = count - 1; i >= 0; i--) clear_row(&system, s, first, i, work.strips);
    store_weights(&work);
    update_above(job, &system, s, first, count, &work);
  }
  for (Index k = 0; k < g.cols; k++) {
    Complex weight = c_div(entry(work.lines, p, 1 + k), entry(work.lines, p, 0));
    for (Index i = 0; i < p; i++) {
      Complex dynamic = c_sub(entry(work.lines, i, 1 + k), c_mul(weight, entry(work.lines, i, 0)));
      set_entry(g, i, k, c_add(entry(g, i, k), dynamic));
    }
  }
  release(job, start);
  checkpoint(job);
  return isfinite(largest_entry(g));
}

double size_of_terms(Job *job, StateSpace s, double modulus) {
  double pencil =
      frobenius_norm(job, s.a) + modulus * (is_present(s.e) ? frobenius_norm(job, s.e) : 1);
  double dynamic = pencil > 0 ? frobenius_norm(job, s.b) / pencil * frobenius_norm(job, s.c) : 0;
  return frobenius_norm(job, s.d) + dynamic;
}
