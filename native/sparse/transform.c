#include "sparse/transform.h"

#include "sparse/noise.h"

static Field field_for(const Transform *t, Matrix z) {
  return t->shift.im == 0 ? field_of(z) : COMPLEX;
}

// Z := diag(D, D⁻¹)Z, or the inverse.
static void change_units(const Linearization *w, bool inverse, Matrix z) {
  for (Index j = 0; j < (z.im ? 2 : 1) * z.cols; j++) {
    double *upper = j < z.cols ? z.re + j * z.ld : z.im + (j - z.cols) * z.ld;
    double *times = inverse ? upper + w->half : upper, *over = inverse ? upper : upper + w->half;
    for (Index i = 0; i < w->half; i++) {
      times[i] *= w->units[i];
      over[i] /= w->units[i];
    }
  }
}

static Matrix new_in_given_units(Job *job, const Transform *t, Matrix z) {
  Matrix given = new_copy(job, z);
  change_units(t->w, true, given);
  return given;
}

// P(sign · σ)⁻¹ load(Z), for Z in the given units.
static Matrix new_solution(Job *job, const Transform *t, int sign, Matrix z) {
  Matrix x = new_matrix(job, t->w->p.order, z.cols, field_for(t, z));
  t->w->load(job, t->w, c_scale(sign, t->shift), z, x);
  solve_at(job, &t->w->p, &t->lu, sign, x);
  return x;
}

// (W − sign · σ)⁻¹Z.
static Matrix new_resolved(Job *job, const Transform *t, int sign, Matrix z) {
  Matrix result = new_matrix(job, z.rows, z.cols, field_for(t, z));
  Mark start = mark(job);
  Matrix given = new_in_given_units(job, t, z), x = new_solution(job, t, sign, given);
  t->w->unload(job, t->w, c_scale(sign, t->shift), given, x, result);
  change_units(t->w, false, result);
  release(job, start);
  return result;
}

// Shrinks the larger off-diagonal block of (W − σ)⁻¹ until it matches the other, or the diagonal
// ones. Their norms come from a vector that goes from one half to the other and back.
static void balance_units(Job *job, const Transform *t) {
  Mark start = mark(job);
  Index n = t->w->half;
  Matrix probe = new_matrix(job, n, 1, field_for(t, no_matrix()));
  Matrix z = new_matrix(job, 2 * n, 1, field_of(probe));
  double across[2] = {0, 0}, along = 0;
  fill_with_noise(probe, 0);
  for (Index pass = 0; pass < 3; pass++) {
    Mark scratch = mark(job);
    Index from = pass % 2;
    set_zero(z);
    add_scaled(job, 1 / frobenius_norm(job, probe), probe, row_range(z, from * n, n));
    Matrix image = new_resolved(job, t, 1, z), other = row_range(image, (1 - from) * n, n);
    along = larger(along, frobenius_norm(job, row_range(image, from * n, n)));
    across[from] = frobenius_norm(job, other);
    if (across[from] > DBL_MIN) copy_matrix(other, probe);
    release(job, scratch);
  }
  double level = larger(along, sqrt(across[0]) * sqrt(across[1]));
  double ratio = across[0] > level ? across[0] / level : smaller(level / across[1], 1);
  scale_by_power_of_two(exponent_of(ratio) / 2, matrix_over(t->w->units, n, 1, REAL));
  release(job, start);
}

Transform new_transform(Job *job, const Linearization *w, TransformKind kind, Complex shift) {
  Transform t = {w, kind, shift, factor_at(job, &w->p, shift)};
  if (!t.lu.singular) balance_units(job, &t);
  return t;
}

void apply_r2(Job *job, const Transform *t, Matrix z, Matrix y) {
  Mark start = mark(job);
  Matrix once = new_resolved(job, t, 1, z);
  if (t->shift.re == 0 && t->shift.im != 0) {
    // R₂ = ((W − σ)⁻¹ − (W + σ)⁻¹) / 2σ, and for σ = iω the two terms are conjugate.
    set_zero(y);
    add_scaled(job, 1 / t->shift.im, imaginary_part(once), y);
  } else {
    copy_matrix(new_resolved(job, t, -1, once), y);
  }
  release(job, start);
}

// Off the axes R₂(σ) − R₂(σ̄) = (σ² − σ̄²)R₁, so R₁ costs no more than R₂.
static void apply_r1(Job *job, const Transform *t, Matrix z, Matrix y) {
  double height = 2 * t->shift.re * t->shift.im;
  Matrix once = new_uninitialized(job, z.rows, z.cols, height == 0 ? REAL : COMPLEX);
  apply_r2(job, t, z, once);
  if (height == 0) {
    apply_r2(job, t, once, y);
    return;
  }
  set_zero(y);
  add_scaled(job, 1 / height, imaginary_part(once), y);
}

// Y += α(S − I)Z for S = S₂(τ) or S₁(τ) at τ = sign · σ. In partial fractions,
//   S₂(τ) = I + 2τ(W − τ)⁻¹,     S₁(τ) = I + 4 (Re τ / Im τ) Im(τ(W − τ)⁻¹).
static void add_cayley(Job *job, const Transform *t, int sign, double alpha, Matrix z, Matrix y) {
  Complex tau = c_scale(sign, t->shift);
  Matrix image = new_resolved(job, t, sign, z);
  scale_by_complex(tau, image);
  if (tau.im == 0)
    add_scaled(job, 2 * alpha, image, y);
  else
    add_scaled(job, 4 * alpha * tau.re / tau.im, imaginary_part(image), y);
}

void apply_transform(Job *job, const Transform *t, Matrix z, Matrix y) {
  Mark start = mark(job);
  if (t->kind == R2) apply_r2(job, t, z, y);
  if (t->kind == R1) apply_r1(job, t, z, y);
  if (t->kind == CAYLEY) { // S(σ)⁻¹ = S(−σ)
    set_zero(y);
    add_cayley(job, t, 1, 0.5, z, y);
    add_cayley(job, t, -1, 0.5, z, y);
  }
  release(job, start);
}

// With ν an eigenvalue of W² and σ² = a + ib, the operators have the eigenvalues
//   R₂: 1 / (ν − σ²),    R₁: 1 / ((ν − a)² + b²),    S₂: 2σ²R₂,    S₁: 8(Re σ)²νR₁.
void preimages(const Transform *t, Complex mu, Complex squares[2]) {
  Complex square = c_mul(t->shift, t->shift), inverse = c_div(c_real(1), mu);
  Complex centre = c_real(square.re), spread = c_real(0);
  double real_square = t->shift.re * t->shift.re;
  if (t->kind == R1) {
    spread = c_sqrt(c_sub(inverse, c_real(square.im * square.im)));
  } else if (is_two_to_one(t->kind, t->shift)) {
    centre = c_add(centre, c_scale(4 * real_square, inverse));
    spread = c_sqrt(c_sub(c_mul(centre, centre), c_real(c_abs2(square))));
  } else {
    centre = c_add(centre, c_scale(t->kind == R2 ? 1 : 2 * real_square, inverse));
  }
  squares[0] = c_add(centre, spread);
  squares[1] = c_sub(centre, spread);
}

// z is a sum of eigenvectors of W for λ and −λ. The factor (W + λ)(W − σ)⁻¹ = I + (λ + σ)(W − σ)⁻¹
// removes the second, and likewise with both signs changed.
void extract_eigenvector(Job *job, const Transform *t, Complex lambda, int sign, Matrix z,
                         Matrix x) {
  Mark start = mark(job);
  Matrix v = new_copy_as(job, z, COMPLEX);
  add_scaled_complex(job, c_scale(sign, c_add(lambda, t->shift)), new_resolved(job, t, sign, z), v);
  change_units(t->w, true, v);
  Index n = t->w->half;
  copy_matrix(t->w->lower_is_eigenvector ? row_range(v, n, n) : new_solution(job, t, sign, v), x);
  release(job, start);
}
