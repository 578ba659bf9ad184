// A formal product of square matrices, and the unitary changes of basis that keep its spectrum.
#pragma once

#include "base/matrix.h"

// Π = A_{K−1}^{s_{K−1}} ⋯ A_0^{s_0} in time order, each sign ±1; nothing is ever inverted. Factor k
// links space k to space k + 1, and space K is space 0. A change of basis W_k in each space gives
//
//   A_k := W_{k+1}ᴴ A_k W_k  (sign +),     A_k := W_kᴴ A_k W_{k+1}  (sign −),     Q_k := Q_k W_k.
//
// All factors and bases are of one field. The pencil A − λE is the product {A, E} with the signs
// {+, −}: its right vectors are in space 0, its left ones in space 1.
typedef struct {
  Index period, order;
  Matrix *factors;
  const int *signs;
  // NULL, or a matrix for each space, with `order` columns and any number of rows, or absent.
  Matrix *bases;
  // The factor that is Hessenberg or quasi-triangular in the condensed forms, where all the others
  // are upper triangular. Its sign may be either.
  Index hessenberg;
} PeriodicProduct;

static inline Index next_in_period(const PeriodicProduct *p, Index k) {
  return k + 1 == p->period ? 0 : k + 1;
}

static inline Index previous_in_period(const PeriodicProduct *p, Index k) {
  return (k == 0 ? p->period : k) - 1;
}

// The spaces whose bases act on the rows and on the columns of factor k.
static inline Index row_space(const PeriodicProduct *p, Index k) {
  return p->signs[k] > 0 ? next_in_period(p, k) : k;
}

static inline Index column_space(const PeriodicProduct *p, Index k) {
  return p->signs[k] > 0 ? k : next_in_period(p, k);
}

// Q_k, or no_matrix() if it is not wanted.
static inline Matrix basis_of(const PeriodicProduct *p, Index k) {
  return p->bases ? p->bases[k] : no_matrix();
}

// The order, 1 or 2, of the diagonal block of a Schur form that starts at index i.
static inline Index block_order(const PeriodicProduct *p, Index i) {
  return i + 1 < p->order && !c_is_zero(entry(p->factors[p->hessenberg], i + 1, i)) ? 2 : 1;
}

// Gives the product the bases Q_k = I.
void start_bases(Job *job, PeriodicProduct *p);

// The same views, renumbered so that the Hessenberg factor is factor 0 and has the sign +. If its
// sign was −, this is the inverse product, which has the same Schur forms.
PeriodicProduct oriented_product(Job *job, const PeriodicProduct *p);

// Scales each factor whose norm is far from 1 by a power of two, so that products of a few entries
// cannot overflow. Returns the exponents that `unscale_factors` needs.
int *scale_factors(Job *job, PeriodicProduct *p);
void unscale_factors(PeriodicProduct *p, const int *exponents);

// A copy of the diagonal blocks at `first`, of order `count`, as a product with the bases I.
PeriodicProduct new_window(Job *job, const PeriodicProduct *p, Index first, Index count);

// Writes a transformed window back, and applies its bases to the rows above it, the columns to its
// right, and the bases of p. Nothing left of it or below it is touched.
void merge_window(Job *job, PeriodicProduct *p, Index first, const PeriodicProduct *window);
