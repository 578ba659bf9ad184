#include "periodic/corner.h"

#include "periodic/schur.h"

static Scaled scaled_entry(Matrix a, Index i, Index j) { return scaled_of(entry(a, i, j), 0); }

static Scaled quotient_of(Scaled numerator, Scaled denominator) {
  if (!scaled_is_zero(denominator)) return scaled_div(numerator, denominator);
  return (Scaled){c_real(scaled_is_zero(numerator) ? NAN : INFINITY), 0};
}

Scaled diagonal_product(const PeriodicProduct *p, Index i) {
  Scaled numerator = scaled_of(c_real(1), 0), denominator = numerator;
  for (Index k = 0; k < p->period; k++) {
    Scaled *part = p->signs[k] > 0 ? &numerator : &denominator;
    *part = scaled_mul(*part, scaled_entry(p->factors[k], i, i));
  }
  return quotient_of(numerator, denominator);
}

Corner corner_at(const PeriodicProduct *p, Index i) {
  int sense = p->signs[p->hessenberg];
  Scaled r11 = scaled_of(c_real(1), 0), r12 = scaled_of(c_real(0), 0), r22 = r11;
  for (Index step = 1, k = p->hessenberg; step < p->period; step++) {
    k = sense > 0 ? next_in_period(p, k) : previous_in_period(p, k);
    Matrix t = p->factors[k];
    Scaled a = scaled_entry(t, i, i), b = scaled_entry(t, i, i + 1);
    Scaled d = scaled_entry(t, i + 1, i + 1);
    if (p->signs[k] == sense) {
      r11 = scaled_mul(a, r11);
      r12 = scaled_add(scaled_mul(a, r12), scaled_mul(b, r22));
      r22 = scaled_mul(d, r22);
    } else {
      r11 = scaled_div(r11, a);
      r22 = scaled_div(r22, d);
      r12 = scaled_div(scaled_sub(r12, scaled_mul(b, r22)), a);
    }
  }
  Matrix h = p->factors[p->hessenberg];
  Scaled h11 = scaled_entry(h, i, i), h12 = scaled_entry(h, i, i + 1);
  Scaled h21 = scaled_entry(h, i + 1, i), h22 = scaled_entry(h, i + 1, i + 1);
  return (Corner){scaled_mul(h11, r11), scaled_add(scaled_mul(h11, r12), scaled_mul(h12, r22)),
                  scaled_mul(h21, r11), scaled_add(scaled_mul(h21, r12), scaled_mul(h22, r22)),
                  r22};
}

CornerSpectrum corner_spectrum(Corner m, Field field) {
  Scaled delta = scaled_sub(m.m11, m.m22), coupling = scaled_mul(m.m12, m.m21);
  delta = scaled_of(delta.mantissa, delta.exponent - 1);
  Scaled square = scaled_add(scaled_mul(delta, delta), coupling), root = scaled_sqrt(square);
  if (c_mul(root.mantissa, c_conj(delta.mantissa)).re < 0) root = scaled_neg(root);

  CornerSpectrum spectrum = {.gap = scaled_add(delta, root),
                             .conjugate = field == REAL && square.mantissa.re < 0};
  spectrum.farther = scaled_add(m.m22, spectrum.gap);
  if (spectrum.conjugate)
    spectrum.nearer = (Scaled){c_conj(spectrum.farther.mantissa), spectrum.farther.exponent};
  else if (scaled_is_zero(spectrum.gap))
    spectrum.nearer = m.m22;
  else
    spectrum.nearer = scaled_sub(m.m22, scaled_div(coupling, spectrum.gap));
  return spectrum;
}

void schur_form_eigenvalues(const PeriodicProduct *p, Scaled *eigenvalues) {
  for (Index i = 0; i < p->order; i += block_order(p, i)) {
    if (block_order(p, i) == 1) {
      eigenvalues[i] = diagonal_product(p, i);
      continue;
    }
    CornerSpectrum spectrum = corner_spectrum(corner_at(p, i), field_of(p->factors[0]));
    Scaled pair[2] = {spectrum.farther, spectrum.nearer};
    for (int k = 0; k < 2; k++) {
      if (p->signs[p->hessenberg] < 0) pair[k] = quotient_of(scaled_of(c_real(1), 0), pair[k]);
      if (spectrum.conjugate) pair[k].mantissa.im = (k ? -1 : 1) * fabs(pair[k].mantissa.im);
      eigenvalues[i + k] = pair[k];
    }
  }
}
