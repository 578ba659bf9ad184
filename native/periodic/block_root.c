#include "periodic/block_root.h"

#include "kernels/entrywise.h"
#include "periodic/corner.h"
#include "periodic/spectrum.h"

static double argument_of(Complex z) { return atan2(z.im + 0.0, z.re); }

// Each eigenvalue rules out at most two of the cuts that are tried.
Branch choose_branch(const Scaled *eigenvalues, Index count, Field field) {
  double spacing = smaller(1e-3, 0.5 / (double)(count + 1)), offset = 0;
  for (bool clear = false; !clear; offset += clear ? 0 : spacing) {
    clear = true;
    for (Index i = 0; i < count; i++) {
      double angle = argument_of(eigenvalues[i].mantissa), from_axis = PI - fabs(angle);
      if (field == COMPLEX && angle > 0) from_axis = -from_axis;
      if (fabs(from_axis - offset) <= 0.5 * spacing) clear = false;
    }
  }
  return (Branch){field, field == COMPLEX ? offset - PI : PI - offset};
}

// The product of the 2×2 blocks is 2^exponent · (mean·I + [gap upper; lower −gap]).
typedef struct {
  double mean, gap, upper, lower;
  int exponent;
} Block;

static Block multiply_blocks(const PeriodicProduct *p, Index i) {
  double m[4] = {1, 0, 0, 1};
  Matrix product = matrix_over(m, 2, 2, REAL);
  int exponent = 0;
  for (Index k = 0; k < p->period; k++) {
    Matrix a = block(p->factors[k], i, i, 2, 2);
    for (int j = 0; j < 2; j++) {
      double x = AT(product, 0, j), y = AT(product, 1, j);
      for (int r = 0; r < 2; r++) AT(product, r, j) = AT(a, r, 0) * x + AT(a, r, 1) * y;
    }
    int excess = exponent_of(largest_entry(product));
    scale_by_power_of_two(-excess, product);
    exponent += excess;
  }
  return (Block){(m[0] + m[3]) / 2, (m[0] - m[3]) / 2, m[2], m[1], exponent};
}

// With the traceless part N and N² = −ω²I, the root is Re α·I + (Im α / ω) N for α = (mean +
// iω)^(1/K). A negative multiple of I has no such root, but is a power of a rotation.
static void real_pair_root(const PeriodicProduct *p, Index i, Branch branch, Matrix root) {
  Block b = multiply_blocks(p, i);
  double degree = (double)p->period, omega = sqrt(larger(0, -b.gap * b.gap - b.upper * b.lower));
  double side = atan2(omega, b.mean) > branch.cut ? -1 : 1, mean = side * b.mean;
  double spread = fabs(b.gap) + fabs(b.upper) + fabs(b.lower);
  bool rotation = mean < 0 && (omega == 0 || spread < -16 * degree * EPSILON * mean);
  double angle = (rotation ? PI : atan2(omega, mean)) / degree;
  double modulus = scaled_root(scaled_of(c_real(hypot(mean, omega)), b.exponent), p->period, 0).re;
  if (p->period % 2 == 1) modulus *= side;

  double weight = side * (omega > 0 ? sin(angle) / omega : 1 / (degree * mean));
  if (rotation) {
    b = (Block){.upper = 1, .lower = -1};
    weight = sin(angle);
  }
  AT(root, 0, 0) = modulus * (cos(angle) + weight * b.gap);
  AT(root, 1, 1) = modulus * (cos(angle) - weight * b.gap);
  AT(root, 0, 1) = modulus * weight * b.upper;
  AT(root, 1, 0) = modulus * weight * b.lower;
}

void block_root(const PeriodicProduct *p, Index i, Branch branch, Matrix root) {
  if (root.rows == 2) {
    real_pair_root(p, i, branch, root);
    return;
  }
  Scaled eigenvalue = diagonal_product(p, i);
  if (branch.field == COMPLEX) {
    bool beyond = argument_of(eigenvalue.mantissa) < branch.cut;
    set_entry(root, 0, 0, scaled_root(eigenvalue, p->period, beyond));
    return;
  }
  bool negative = eigenvalue.mantissa.re < 0;
  double modulus = scaled_root(negative ? scaled_neg(eigenvalue) : eigenvalue, p->period, 0).re;
  AT(root, 0, 0) = negative && p->period % 2 == 1 ? -modulus : modulus;
}
