// Local maxima of a function of frequency.
#pragma once

#include "systems/model.h"

// The height is even in the frequency, and in discrete time has the period 2π.
typedef struct {
  TimeDomain domain;
  double (*height)(Job *job, const void *context, double frequency);
  const void *context;
  double resolution; // heights that differ by less than this share count as equal
} Curve;

// `width` is a guess at the distance within which the curve changes.
typedef struct {
  double frequency, width, height;
} Sample;

typedef struct {
  Sample *items;
  Index count;
} Samples;

// The local maximum that lies uphill from a sample of the curve.
Sample climb(Job *job, Curve curve, Sample start);

// Fills in the heights.
void measure_samples(Job *job, Curve curve, Samples samples);

void sort_by_frequency(Samples samples);
void sort_by_falling_height(Samples samples);

// How many evaluations of the response cost about as much as the eigenvalues of a level set.
Index affordable_samples(const Model *model);

// Where peaks are likely, without heights: at both ends, at the least damped poles, and on a
// coarse logarithmic grid over all the poles.
Samples new_pole_samples(Job *job, const Model *model);
