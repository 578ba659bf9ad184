// The search for the solution of a balanced equation.
#pragma once

#include "equations/riccati/newton.h"

// The best that the methods reach, starting with the guess if that is present. Fails, with a
// diagnosis, unless it can be given out, if need be with a warning.
Candidate search_for_solution(Job *job, const Equation *eq, const RiccatiOptions *options,
                              Matrix guess);
