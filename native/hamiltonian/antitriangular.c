// One reflector on the indices j + 1 … 2n − 1 − j leaves column j a single entry, on the
// antidiagonal. Both forms are kept in their upper triangles meanwhile.
#include "hamiltonian/antitriangular.h"

#include "base/team.h"
#include "kernels/gemm.h"
#include "kernels/kernels.h"
#include "kernels/reflector.h"

// A panel is narrow for small orders, where its own work would otherwise outweigh the rest.
static Index panel_width(Index order) { return order < 300 ? 8 : order < 700 ? 16 : 32; }

// The product I − VTVᵀ of the reflectors of a panel, on the indices `first` to 2n − 1 − first.
typedef struct {
  Index first;
  Matrix v, vt; // V and VT
} Panel;

// Reflects the leading columns of K, and fills in the panel. Until the end K is not touched: it
// stands for K + UŪᵀ, where each reflector gives U the columns (v, w) and Ū the columns (w, −v),
// with w = τKv.
static void reduce_panel(Job *job, Matrix k, Panel p) {
  Index lines = k.rows, count = p.v.cols;
  double *tau = NEW(job, double, count);
  Mark start = mark(job);
  Matrix u = new_matrix(job, lines, 2 * count, REAL),
         twin = new_matrix(job, lines, 2 * count, REAL);
  Matrix overlaps = new_uninitialized(job, 2 * count, 1, REAL);
  for (Index j = 0; j < count; j++) {
    Index length = lines - 1 - 2 * j;
    Matrix old = column_range(u, 0, 2 * j), old_twin = column_range(twin, 0, 2 * j);
    Matrix v = column(u, 2 * j), w = column(u, 2 * j + 1), t = row_range(overlaps, 0, 2 * j);
    Matrix support = row_range(v, j + 1, length);
    for (Index i = j + 1; i <= j + length; i++) AT(v, i, 0) = -AT(k, j, i);
    gemm(job, 1, PLAIN, row_range(old, j + 1, length), TRANSPOSED, row(old_twin, j), 1, support);

    Complex beta;
    reverse_rows(support);
    tau[j] = make_reflector(job, support, &beta);
    reverse_rows(support);

    job->host.kernels->multiply_skew(tau[j], &k, v.re, w.re);
    gemm(job, tau[j], TRANSPOSED, old_twin, PLAIN, v, 0, t);
    gemm(job, 1, PLAIN, old, PLAIN, t, 1, w);
    copy_matrix(v, column(p.v, j));
    copy_matrix(w, column(twin, 2 * j));
    add_scaled(job, -1, v, column(twin, 2 * j + 1));
  }
  gemm_upper(job, 1, PLAIN, u, TRANSPOSED, twin, 1, k);
  release(job, start);
  gemm(job, 1, PLAIN, p.v, PLAIN, block_reflector_of(job, p.v, tau).t, 0, p.vt);
}

// G := PᵀGP. With P = I − VTVᵀ and Y = GVT this is G − sign · VZᵀ − ZVᵀ, where
// Z = Y − ½V(TᵀVᵀY).
static void reflect_form(Job *job, Panel p, Matrix g, double sign) {
  Matrix v = p.v, vt = p.vt;
  Index count = v.cols;
  Matrix u = new_matrix(job, g.rows, 3 * count, REAL), z = column_range(u, count, count);
  mirror_upper(g, sign);
  gemm(job, 1, PLAIN, g, PLAIN, vt, 0, z);
  gemm(job, -0.5, PLAIN, v, PLAIN, new_product(job, TRANSPOSED, vt, PLAIN, z), 1, z);
  add_scaled(job, sign, v, column_range(u, 0, count));
  copy_matrix(v, column_range(u, 2 * count, count));
  gemm_upper(job, -1, PLAIN, column_range(u, 0, 2 * count), TRANSPOSED,
             column_range(u, count, 2 * count), 1, g);
}

// A := PᵀA (LEFT) or A := AP.
static void reflect_lines(Job *job, Side side, Panel p, Matrix a) {
  if (is_empty(a)) return;
  Mark start = mark(job);
  if (side == LEFT)
    gemm(job, -1, PLAIN, p.v, PLAIN, new_product(job, TRANSPOSED, p.vt, PLAIN, a), 1, a);
  else
    gemm(job, -1, PLAIN, new_product(job, PLAIN, a, PLAIN, p.vt), TRANSPOSED, p.v, 1, a);
  release(job, start);
}

// K gives the next panel while G and X take the last. Either may be empty.
typedef struct {
  Matrix k, g, x;
  double sign;
  Panel next, last;
} Step;

static void take_step(Job *job, const void *context, int half) {
  const Step *s = context;
  Panel p = half == 0 ? s->next : s->last;
  if (is_empty(p.v)) return;
  Index first = p.first, lines = p.v.rows;
  Matrix form = half == 0 ? s->k : s->g, core = block(form, first, first, lines, lines);
  if (half == 0) reduce_panel(job, core, p);
  reflect_lines(job, LEFT, p, block(form, first, first + lines, lines, first));
  if (half == 0) return;
  reflect_lines(job, RIGHT, p, block(form, 0, first, first, lines));
  if (is_present(s->x)) reflect_lines(job, RIGHT, p, column_range(s->x, first, lines));
  reflect_form(job, p, core, s->sign);
}

void reduce_to_antitriangular(Job *job, Matrix k, Matrix g, double sign, Matrix x) {
  Mark start = mark(job);
  Index order = k.rows, steps = order / 2 - 1, width = panel_width(order);
  Matrix room = new_uninitialized(job, order, 4 * width, REAL);
  Step s = {k, g, x, sign, {0}, {0}};
  for (Index first = 0; first < steps + width; first += width, s.last = s.next) {
    Index lines = order - 2 * first, count = min_index(width, steps - first),
          at = first / width % 2 * 2 * width;
    s.next = count > 0 ? (Panel){first, block(room, 0, at, lines, count),
                                 block(room, 0, at + width, lines, count)}
                       : (Panel){0};
    run_halves(job, (double)(order * order), take_step, &s);
  }
  mirror_upper(g, sign);
  release(job, start);
}
