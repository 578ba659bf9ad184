// H∞ synthesis: the central controller of Glover and Doyle (1988), checked on its closed loop.
#pragma once

#include "systems/plant.h"

typedef struct {
  StateSpace controller;  // from y to u
  StateSpace closed_loop; // from w to z
  double gamma;           // the H∞ norm of the closed loop, which is stable
} Synthesis;

// A controller with a norm of at most γ, or for γ = 0 within the share `backoff` of the optimum.
// Fails with NO_SOLUTION if γ is too small or the plant breaks an assumption, and with
// NO_CONVERGENCE if no controller passes the check. Warns SUBOPTIMAL if the backoff had to grow.
Synthesis hinf_synthesis(Job *job, Plant plant, double gamma, double backoff);
