// The generalized plant of H∞ control, and the assumptions that synthesis makes about it.
#pragma once

#include "systems/state_space.h"

// ẋ = Ax + B₁w + B₂u,  z = C₁x + D₁₁w + D₁₂u,  y = C₂x + D₂₁w + D₂₂u.
typedef struct {
  Matrix a, b1, b2, c1, c2, d11, d12, d21, d22;
} Plant;

// The transposed plant, whose control problem is the estimation problem of this one.
Plant new_dual_plant(Job *job, Plant plant);

// A copy with its states balanced, and with u = diag(controls)·ũ and ỹ = diag(sensors)·y scaled to
// give D₁₂ columns and D₂₁ rows of norm near 1. All factors are powers of two.
typedef struct {
  Plant plant;
  double *controls, *sensors;
} BalancedPlant;

BalancedPlant new_balanced_plant(Job *job, Plant given);

// A copy with D₁₂ = [I; 0] and D₂₁ = [I 0], by orthogonal changes of z and w, and by
// u = controls·ũ and ỹ = sensors·y. D₂₂ is left out.
typedef struct {
  Plant plant;
  Matrix controls, sensors;
} NormalPlant;

// For a balanced plant. Fails with NO_SOLUTION, naming the assumption and its remedy, unless D₁₂
// and D₂₁ have full rank, (A, B₂) is stabilizable, (C₂, A) is detectable, and neither the system
// from u to z nor that from w to y has a zero on the imaginary axis.
NormalPlant new_normal_plant(Job *job, Plant given);

// The least ‖D₁₁ + D₁₂KD₂₁‖ over all K (Parrott, 1978), which no controller can undercut.
double feedthrough_bound(Job *job, const NormalPlant *normal);
