#include "systems/sweep.h"

#include "dense/joined.h"
#include "dense/svd.h"
#include "kernels/entrywise.h"
#include "systems/response.h"

bool is_complex_system(StateSpace s) { return s.a.im || s.b.im || s.c.im || s.d.im || s.e.im; }

static Matrix new_real_form(Job *job, Matrix a) {
  if (!is_present(a)) return a;
  Matrix form = new_matrix(job, 2 * a.rows, 2 * a.cols, REAL);
  for (Index i = 0; i < 2; i++) {
    copy_matrix(real_part(a), quadrant(form, i, i));
    if (a.im) add_scaled(job, i == 0 ? -1 : 1, imaginary_part(a), quadrant(form, i, 1 - i));
  }
  return form;
}

StateSpace new_real_system(Job *job, StateSpace s) {
  if (!is_complex_system(s)) return s;
  return (StateSpace){s.domain,
                      new_real_form(job, s.a),
                      new_real_form(job, s.b),
                      new_real_form(job, s.c),
                      new_real_form(job, s.d),
                      new_real_form(job, s.e)};
}

Matrix new_telling_frequencies(Job *job, StateSpace system) {
  enum { GRID_STEPS = 200 };
  static const double offsets[] = {-8, -3, -1, 0, 1, 3, 8};
  Model model = new_model(job, new_real_system(job, system), LINKED_STATES);
  TimeDomain domain = system.domain;
  Rates rates = pole_rates(&model);
  double from = floor(log10(rates.slowest)) - 1;
  double to = domain == CONTINUOUS ? ceil(log10(rates.fastest)) + 1 : log10(PI);

  Samples all = {NEW(job, Sample, GRID_STEPS + 1 + 7 * model.pole_count), 0};
  for (int i = 0; i <= GRID_STEPS; i++)
    all.items[all.count++].frequency =
        i == GRID_STEPS && domain == DISCRETE ? PI : pow(10, from + (to - from) * i / GRID_STEPS);
  for (Index i = 0; i < model.pole_count; i++) {
    double centre = nearest_frequency(domain, model.poles[i]);
    double width = larger(fabs(stability_margin(domain, model.poles[i])), 1e-8 * centre);
    for (int k = 0; k < 7 && model.poles[i].im > 0 && width < 0.1 * centre; k++)
      all.items[all.count++].frequency =
          smaller(centre + offsets[k] * width, top_frequency(domain));
  }
  sort_by_frequency(all);

  Matrix frequencies = new_uninitialized(job, all.count, 1, REAL);
  Index count = 0;
  for (Index i = 0; i < all.count; i++) {
    double frequency = all.items[i].frequency;
    if (distance_to_poles(&model, frequency) <= 1e-9 * frequency) continue;
    if (count == 0 || frequency > AT(frequencies, count - 1, 0))
      AT(frequencies, count++, 0) = frequency;
  }
  frequencies = row_range(frequencies, 0, count);
  if (!is_complex_system(system)) return frequencies;
  Matrix mirrored = new_copy(job, frequencies);
  scale_matrix(-1, mirrored);
  reverse_rows(mirrored);
  return new_stacked(job, mirrored, frequencies);
}

static void fill_with_infinity(Matrix a) {
  for (Index j = 0; j < a.cols; j++)
    for (Index i = 0; i < a.rows; i++) set_entry(a, i, j, c_real(INFINITY));
}

// No rank is decided for the values: a singular E is evaluated as it is.
static StateSpace new_sweep_form(Job *job, StateSpace system) {
  StateSpace s = new_state_space_copy(job, new_real_system(job, system));
  if (is_complex_system(system)) {
    // The first block column, [G₁; G₂], holds all of G.
    s.b = column_range(s.b, 0, system.b.cols);
    s.d = column_range(s.d, 0, system.b.cols);
  }
  balance_system(job, s);
  s = new_ordered_system(job, s, !is_present(s.e));
  if (is_present(s.e)) {
    Mark start = mark(job);
    int warnings = job->warning_count;
    (void)split_descriptor(job, s); // refuses a singular pencil
    job->warning_count = warnings;
    release(job, start);
  }
  return new_hessenberg_system(job, s);
}

Sweep sweep_response(Job *job, StateSpace system, Matrix frequencies) {
  // Each input costs O(n²), and each output only O(n).
  Op op = system.d.cols > system.d.rows ? TRANSPOSED : PLAIN;
  if (op == TRANSPOSED) system = new_transposed_state_space(job, system);
  Index p = system.d.rows, m = system.d.cols, count = frequencies.rows;
  require_room(job, 2 * (double)count * (double)p * (double)m);
  Sweep sweep = {NEW(job, Matrix, count), new_matrix(job, min_index(p, m), count, REAL)};
  StateSpace form = new_sweep_form(job, system);
  Matrix value = new_uninitialized(job, form.d.rows, m, COMPLEX);
  for (Index k = 0; k < count; k++) {
    Matrix g = sweep.values[k] =
        new_uninitialized(job, rows_of(op, system.d), cols_of(op, system.d), COMPLEX);
    Matrix gains = column(sweep.singular_values, k);
    Mark start = mark(job);
    if (evaluate_response(job, form, boundary_point(form.domain, AT(frequencies, k, 0)), value)) {
      Matrix top = row_range(value, 0, p);
      if (value.rows > p) add_scaled_complex(job, complex_of(0, 1), row_range(value, p, p), top);
      copy_op(job, op, top, g);
      copy_matrix(matrix_over(svd(job, g, VALUES_ONLY).values, gains.rows, 1, REAL), gains);
    } else {
      warn(job, "BOUNDARY_POLE", "frequencies[%td] is at a pole, where the response is infinite",
           k);
      fill_with_infinity(g);
      fill_with_infinity(gains);
    }
    release(job, start);
    report_progress(job, (double)(k + 1) / (double)count);
  }
  return sweep;
}
