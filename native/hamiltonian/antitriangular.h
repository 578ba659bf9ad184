// The antitriangular form of a skew matrix by orthogonal congruence.
#pragma once

#include "base/matrix.h"

// K := PᵀKP, G := PᵀGP and X := XP, where K is skew, Gᵀ = sign · G, and X may be absent. The new K
// is zero above its antidiagonal, up to roundoff, and only its upper triangle is kept.
void reduce_to_antitriangular(Job *job, Matrix k, Matrix g, double sign, Matrix x);
