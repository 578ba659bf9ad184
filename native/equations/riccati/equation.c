#include "equations/riccati/equation.h"

#include "kernels/gemm.h"

double pencil_size(Job *job, Matrix a, Matrix e) {
  return frobenius_norm(job, a) / (is_present(e) ? frobenius_norm(job, e) : sqrt((double)a.rows));
}

static void fill_plane(Matrix a, unsigned *state) {
  unsigned bits = *state;
  for (Index j = 0; j < a.cols; j++)
    for (Index i = 0; i < a.rows; i++) {
      bits = bits * 1664525U + 1013904223U;
      double x = (int)(bits >> 16 & 0xffff) * 0x1p-16 - 0.5;
      AT(a, i, j) = x + copysign(0.5, x);
    }
  *state = bits;
}

void fill_irregularly(Matrix a, unsigned *state) {
  fill_plane(a, state);
  if (is_complex(a)) fill_plane(imaginary_part(a), state);
}

// A copy with all scalings 1.
static Equation new_unscaled(Job *job, RiccatiProblem p) {
  Index n = p.a.rows, m = has_inputs(&p) ? p.b.cols : 0;
  Field field =
      common_field(p.a, p.b) | common_field(p.q, p.r) | common_field(p.s, p.e) | field_of(p.g);
  double *factors = allocate_uninitialized(job, 3 * n + 2 * m, sizeof(double));
  for (Index i = 0; i < 3 * n + 2 * m; i++) factors[i] = 1;
  Equation eq = {p,
                 new_uninitialized(job, n, n + m, field),
                 new_matrix(job, n + m, n + m, field),
                 n,
                 m,
                 factors,
                 factors + n,
                 factors + 2 * n + m,
                 1,
                 false,
                 false};
  RiccatiProblem *own = &eq.problem;
  copy_matrix(p.a, own->a = column_range(eq.plant, 0, n));
  copy_matrix(p.q, own->q = block(eq.cost, 0, 0, n, n));
  if (is_present(p.e)) own->e = new_copy_as(job, p.e, field);
  if (has_inputs(&p)) {
    copy_matrix(p.b, own->b = column_range(eq.plant, n, m));
    copy_matrix(p.r, own->r = block(eq.cost, n, n, m, m));
  } else {
    make_hermitian(own->g = new_copy_as(job, p.g, field));
  }
  if (is_present(p.s)) {
    copy_matrix(p.s, own->s = block(eq.cost, 0, n, n, m));
    copy_op(job, ADJOINT, p.s, block(eq.cost, n, 0, m, n));
  }
  make_hermitian(eq.cost);
  return eq;
}

// Applies the scalings that an unscaled copy has been given.
static void apply_scalings(Job *job, Equation *eq) {
  Index n = eq->states, size = n + eq->inputs;
  Mark start = mark(job);
  double *slowed = allocate_uninitialized(job, n + size, sizeof(double)), rate = 1 / eq->time_unit;
  for (Index i = 0; i < n; i++) slowed[i] = eq->left[i] * rate;
  for (Index i = 0; i < size; i++) {
    slowed[n + i] = eq->right[i] * rate;
    eq->inverse_right[i] = 1 / eq->right[i];
  }
  scale_lines(slowed, eq->plant, eq->right);
  scale_lines(slowed + n, eq->cost, eq->right);
  scale_lines(slowed, eq->problem.g, eq->left);
  scale_lines(eq->left, eq->problem.e, eq->right);
  release(job, start);
}

// The square root of a rough size of entry (j, j) of R, or of R + BᴴXB with what Q or S suggests
// for X.
static double root_of_weight(const RiccatiProblem *p, Index j) {
  double root = sqrt(fabs(AT(p->r, j, j)));
  for (Index i = 0; p->domain == DISCRETE && i < p->a.rows; i++) {
    double reach = c_abs1(entry(p->b, i, j)) * sqrt(fabs(AT(p->q, i, i)));
    double inertia = is_present(p->e) ? largest_entry(row(p->e, i)) : 1;
    double cross =
        is_present(p->s) ? sqrt(c_abs1(entry(p->b, i, j))) * sqrt(c_abs1(entry(p->s, i, j))) : 0;
    if (inertia > 0) root = larger(root, larger(reach / inertia, cross / sqrt(inertia)));
  }
  if (root == 0) root = sqrt(largest_entry(column(p->r, j)));
  return root > 0 ? root : largest_entry(column(p->b, j));
}

// Makes the weights of the inputs near 1. In an indefinite R they may lie off the diagonal.
static void scale_inputs(Job *job, Equation *eq) {
  const RiccatiProblem *p = &eq->problem;
  double *u = eq->right + eq->states, *first = NEW(job, double, eq->inputs);
  for (Index j = 0; j < eq->inputs; j++) first[j] = nearest_power_of_two(1 / root_of_weight(p, j));
  for (Index j = 0; j < eq->inputs; j++) {
    double largest = 0;
    for (Index i = 0; i < eq->inputs; i++)
      largest = larger(largest, c_abs1(entry(p->r, i, j)) * first[i] * first[j]);
    u[j] = largest > 4 ? first[j] * nearest_power_of_two(1 / sqrt(largest)) : first[j];
  }
}

// Balances the Hamiltonian, with BBᴴ for G and Q + SSᴴ for Q once the inputs are scaled.
static void choose_scalings(Job *job, Equation *eq) {
  const RiccatiProblem *p = &eq->problem;
  Index n = eq->states;
  Mark start = mark(job);
  Matrix g = p->g, q = p->q;
  double *u = eq->right + n, stretch = 1;
  if (has_inputs(p)) {
    scale_inputs(job, eq);
    Matrix b = new_scaled(job, NULL, p->b, u, field_of(p->b));
    double size = largest_entry(b);
    if (size > 1e100 || size < 1e-100) { // BBᴴ could leave the range: trade it against Q first
      stretch = nearest_power_of_two(sqrt(size));
      scale_matrix(1 / stretch, b);
    }
    g = new_product(job, PLAIN, b, ADJOINT, b);
  }
  if (is_present(p->s) || stretch != 1) {
    q = new_copy(job, q);
    Matrix s = new_scaled(job, NULL, p->s, u, field_of(q));
    if (is_present(s)) gemm(job, AT(q, 0, 0) < 0 ? -1 : 1, PLAIN, s, ADJOINT, s, 1, q);
    scale_matrix(stretch, q);
    scale_matrix(stretch, q);
  }
  StateScaling s = balance_state(job, p->a, p->e, g, q);
  for (Index i = 0; i < n; i++) {
    eq->left[i] = s.left[i] / stretch;
    eq->right[i] = s.right[i] * stretch;
  }
  if (p->domain == CONTINUOUS) {
    double coupling =
        sqrt(scaled_norm(job, s.left, g, s.left)) * sqrt(scaled_norm(job, s.right, q, s.right));
    double size = larger(scaled_norm(job, s.left, p->a, s.right), coupling) / sqrt((double)n);
    double root = nearest_power_of_two(sqrt(size));
    eq->time_unit = root * root;
    for (Index j = 0; j < eq->inputs; j++) u[j] *= root;
  }
  release(job, start);
}

// Where one term is negligible beside the others by hundreds of orders, balancing drags a second
// one down with it.
static bool has_left_range(Matrix given, Matrix scaled) {
  double size = is_present(given) ? largest_entry(scaled) : 1;
  return !isfinite(size) || (size < 1e-250 && size < largest_entry(given));
}

static bool is_extreme(double factor) { return !(factor > 1e-20 && factor < 1e20); }

Equation new_equation(Job *job, RiccatiProblem problem, bool balanced) {
  Equation eq = new_unscaled(job, problem);
  if (!balanced || eq.states == 0) return eq;
  choose_scalings(job, &eq);
  apply_scalings(job, &eq);
  eq.balanced = true;
  eq.extreme = is_extreme(eq.time_unit) || is_extreme(1 + frobenius_norm(job, eq.plant));
  for (Index i = 0; i < eq.states; i++) eq.extreme |= is_extreme(eq.left[i]);
  for (Index i = 0; i < eq.states + eq.inputs; i++) eq.extreme |= is_extreme(eq.right[i]);
  const RiccatiProblem *p = &eq.problem;
  bool spoilt = has_left_range(problem.b, p->b) || has_left_range(problem.q, p->q) ||
                has_left_range(problem.g, p->g);
  return spoilt ? new_unscaled(job, problem) : eq;
}

Equation new_equation_around(Job *job, const Equation *eq, Matrix x) {
  Equation around = new_unscaled(job, eq->problem);
  double floor = 1e-24 * largest_entry(x);
  for (Index i = 0; i < eq->states; i++) {
    around.left[i] = nearest_power_of_two(sqrt(larger(fabs(AT(x, i, i)), floor)));
    around.right[i] = 1 / around.left[i];
  }
  apply_scalings(job, &around);
  return around;
}

void undo_balancing(const Equation *eq, RiccatiSolution *solution) {
  scale_lines(eq->left, solution->x, eq->left);
  scale_lines(eq->right + eq->states, solution->k, eq->inverse_right);
  scale_lines(eq->right, solution->dual, eq->right);
  for (Index i = 0; i < eq->states; i++)
    solution->poles[i] = c_scale(eq->time_unit, solution->poles[i]);
}
