// The periodic Schur form of a signed product (Bojanczyk, Golub and Van Dooren, 1992).
#pragma once

#include "base/scaled.h"
#include "periodic/product.h"

// With EIGENVALUES_ONLY the factors end as scratch, and there must be no bases.
typedef enum { EIGENVALUES_ONLY, SCHUR_FORM } SchurGoal;

// Makes p->hessenberg upper Hessenberg and every other factor upper triangular.
void periodic_hessenberg(Job *job, PeriodicProduct *p);

// Takes that form to the Schur form: triangular if complex; if real, with a 2×2 block in
// p->hessenberg for each conjugate pair and for nothing else. The `order` eigenvalues come in
// diagonal order, a pair with its positive imaginary part first. Diagonal entries at roundoff
// level become exact zeros, which give the eigenvalues 0, ∞ and, in a singular product, 0/0: the
// caller decides what that means. Fails with NO_CONVERGENCE.
void periodic_qz(Job *job, PeriodicProduct *p, SchurGoal goal, Scaled *eigenvalues);

// Both steps. A product that is triangular already keeps its diagonals as they are.
void periodic_schur(Job *job, PeriodicProduct *p, SchurGoal goal, Scaled *eigenvalues);

// Reads the eigenvalues off a Schur form.
void schur_form_eigenvalues(const PeriodicProduct *p, Scaled *eigenvalues);

// One factor: A := QᴴAQ, with Q := QW if Q is present (so start it at I). Without Q only the
// eigenvalues are computed.
void schur(Job *job, Matrix a, Matrix q, Complex *eigenvalues);

// Two factors: A := QᴴAZ quasi-triangular and E := QᴴEZ triangular, likewise. With neither Q nor Z
// only the eigenvalues of A − λE are computed. An infinite one is (∞, 0); 0/0 is NaN.
void generalized_schur(Job *job, Matrix a, Matrix e, Matrix q, Matrix z, Complex *eigenvalues);
