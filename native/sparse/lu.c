// Each supernode gathers its entries of A and its children's Schur complements into a dense front,
// eliminates what it stably can, and leaves the rest on a stack for its parent. Until the end, rows
// and columns go by the steps at which the analysis expected them.
#include "sparse/lu.h"

#include "sparse/front.h"

#include <string.h>

// Room for doubles, which is replaced when delayed pivots make the prediction too small.
typedef struct {
  double *data;
  Index used, capacity;
} Store;

typedef struct {
  const Analysis *plan;
  Matrix values;
  Index planes;
  SparseLu lu;
  Store front, stack, lower, upper;
  Front *waiting; // the Schur complements on the stack; their summed lines are the delayed ones
  Index depth;
  Line *row_place, *col_place; // where each line is in the current front, or NO_LINE
  double *row_scales, *col_scales;
  Line *scratch;
  Line steps;
} Multifrontal;

static Store new_store(Job *job, Index capacity) {
  return (Store){allocate_uninitialized(job, capacity, sizeof(double)), 0, capacity};
}

// What was taken before stays where it is.
static double *take(Job *job, Store *store, Index count, Index spare) {
  if (store->used + count > store->capacity) *store = new_store(job, count + spare);
  store->used += count;
  return store->data + store->used - count;
}

static double reciprocal_power_of_two(double x) {
  return ldexp(1, (int)min_index(-exponent_of(x), DBL_MAX_EXP - 1));
}

// Scales both sides alike, then each row by its sum, which keeps a dense row from vetoing pivots.
static void equilibrate(Job *job, Sparse a, Matrix values, double *rows, double *cols) {
  Mark start = mark(job);
  double *size = NEW(job, double, a.cols);
  find_symmetric_scales(job, a, values, cols);
  for (Index j = 0; j < a.cols; j++)
    for (Index k = a.starts[j]; k < a.starts[j + 1]; k++)
      size[a.indices[k]] += c_abs1(entry(values, k, 0)) * cols[j];
  for (Index i = 0; i < a.rows; i++) rows[i] = reciprocal_power_of_two(size[i]);
  release(job, start);
}

static void add_line(Multifrontal *m, Front *f, Line row_name, Line col_name) {
  if (m->row_place[row_name] != NO_LINE) return;
  m->row_place[row_name] = m->col_place[col_name] = (Line)f->a.rows;
  f->rows[f->a.rows] = row_name;
  f->cols[f->a.rows++] = col_name;
}

// Names the lines of a front: its own pivots, the delayed ones, then its border.
static Front open_front(Job *job, Multifrontal *m, const Supernode *node, const Front *children) {
  Front f = {.summed = node->pivots};
  for (Index c = 0; c < node->children; c++) f.summed += children[c].summed;
  Index size = f.summed + node->border;
  f.rows = allocate_uninitialized(job, 2 * size, sizeof(Line));
  f.cols = f.rows + size;
  for (Line k = node->first; k < node->first + node->pivots; k++) add_line(m, &f, k, k);
  for (Index c = 0; c < node->children; c++)
    for (Index k = 0; k < children[c].summed; k++)
      add_line(m, &f, children[c].rows[k], children[c].cols[k]);
  for (Index c = node->children - 1; c >= 0; c--)
    for (Index k = children[c].summed; k < children[c].a.rows; k++)
      add_line(m, &f, children[c].rows[k], children[c].cols[k]);
  for (Index k = node->first_entry; k < node[1].first_entry; k++) {
    Line later = (Line)max_index(m->plan->entries[k].row, m->plan->entries[k].col);
    add_line(m, &f, later, later);
  }

  Index ld = size < 64 ? size : 8 * ((size + 7) / 8 | 1), count = m->planes * ld * size;
  m->front.used = 0;
  f.a = matrix_over(take(job, &m->front, count, count / 2), ld, size, field_of(m->values));
  f.a.rows = size;
  memset(f.a.re, 0, (size_t)count * sizeof(double));
  return f;
}

static void assemble_entries(const Multifrontal *m, const Supernode *node, Matrix a) {
  for (Index k = node->first_entry; k < node[1].first_entry; k++) {
    PlacedEntry e = m->plan->entries[k];
    Complex value = c_scale(m->col_scales[m->plan->sequence[e.col]], entry(m->values, e.source, 0));
    set_entry(a, m->row_place[e.row], m->col_place[e.col],
              c_scale(m->row_scales[m->plan->sequence[e.row]], value));
  }
}

static void scatter_add(Index count, const double *x, const Line *places, double *y) {
  for (Index i = 0; i < count; i++) y[places[i]] += x[i];
}

static void assemble_child(const Multifrontal *m, Front child, Matrix a) {
  Index size = child.a.rows;
  for (Index i = 0; i < size; i++) m->scratch[i] = m->row_place[child.rows[i]];
  for (Index j = 0; j < size; j++) {
    Index offset = m->col_place[child.cols[j]] * a.ld;
    scatter_add(size, child.a.re + j * size, m->scratch, a.re + offset);
    if (a.im) scatter_add(size, child.a.im + j * size, m->scratch, a.im + offset);
  }
}

// Makes room for the next panel of a factor, whose `length` rows have these names.
static double *add_panel(Job *job, Multifrontal *m, Factor factor, Store *store, const Line *names,
                         Index width, Index length) {
  Panel *p = &factor.panels[m->lu.panel_count];
  *p = (Panel){NULL, names + width, m->steps, (Line)width, (Line)(length - width)};
  p->entries =
      take(job, store, m->planes * panel_entries(p), (Index)(m->plan->factor_entries / 16));
  for (Index j = 0; j < width; j++) factor.sequence[m->steps + j] = names[j];
  m->lu.entries += panel_entries(p);
  return p->entries;
}

// Writes the first `width` columns of L and of Uᵀ = (D⁻¹A)ᵀ, where A holds L and DU.
static void pack_panels(Matrix a, Index width, const Complex *inverse, double *lower,
                        double *upper) {
  for (Index i = 1; i < a.rows; i++)
    for (Index j = 0; j < min_index(i, width); j++) {
      *lower++ = AT(a, i, j);
      if (a.im) {
        Complex u = c_mul(inverse[j], entry(a, j, i));
        *lower++ = entry(a, i, j).im;
        *upper++ = u.re;
        *upper++ = u.im;
      } else {
        *upper++ = inverse[j].re * AT(a, j, i);
      }
    }
}

// Copies the eliminated rows and columns of a front into the factors.
static void keep_factors(Job *job, Multifrontal *m, Front f, Index pivots) {
  for (Index first = 0; first < pivots; first += PANEL_COLUMNS) {
    Matrix a = trailing(f.a, first, first);
    Index width = min_index(PANEL_COLUMNS, pivots - first);
    Complex inverse[PANEL_COLUMNS];
    for (Index j = 0; j < width; j++) {
      inverse[j] = c_div(c_real(1), entry(a, j, j));
      set_entry(m->lu.inverse_pivots, m->steps + j, 0, inverse[j]);
    }
    double *lower = add_panel(job, m, m->lu.lower, &m->lower, f.rows + first, width, a.rows);
    double *upper = add_panel(job, m, m->lu.upper, &m->upper, f.cols + first, width, a.rows);
    pack_panels(a, width, inverse, lower, upper);
    m->steps += (Line)width;
    m->lu.entries += width;
    m->lu.panel_count++;
  }
}

// Replaces the children on the stack by the Schur complement of their parent.
static void pass_on(Job *job, Multifrontal *m, Index children, Front f, Index pivots) {
  for (; children > 0; children--) {
    Index size = m->waiting[--m->depth].a.rows;
    m->stack.used = max_index(0, m->stack.used - m->planes * size * size);
  }
  Index size = f.a.rows - pivots;
  double *entries = take(job, &m->stack, m->planes * size * size, m->stack.capacity);
  Matrix rest = matrix_over(entries, size, size, field_of(f.a));
  copy_matrix(trailing(f.a, pivots, pivots), rest);
  m->waiting[m->depth++] = (Front){rest, f.rows + pivots, f.cols + pivots, f.summed - pivots};
  m->lu.delays += f.summed - pivots;
}

// The lines of a front, as they were allocated.
typedef struct {
  Line *rows, *cols;
  Index size;
} Names;

static Names eliminate_supernode(Job *job, Multifrontal *m, const Supernode *node) {
  const Front *children = m->waiting + m->depth - node->children;
  Front f = open_front(job, m, node, children);
  assemble_entries(m, node, f.a);
  for (Index c = 0; c < node->children; c++) assemble_child(m, children[c], f.a);
  for (Index k = 0; k < f.a.rows; k++) m->row_place[f.rows[k]] = NO_LINE;
  Index pivots = factor_front(job, f, &m->lu.singular);
  keep_factors(job, m, f, pivots);
  pass_on(job, m, node->children, f, pivots);
  return (Names){f.rows, f.cols, f.a.rows};
}

// Numbers the lines of the panels by the steps that did eliminate them.
static void rename_lines(const Multifrontal *m, const Names *fronts) {
  Line *rows = m->lu.lower.sequence, *cols = m->lu.upper.sequence;
  for (Line k = 0; k < m->steps; k++) {
    m->row_place[rows[k]] = m->col_place[cols[k]] = k;
    rows[k] = m->plan->sequence[rows[k]];
    cols[k] = m->plan->sequence[cols[k]];
    m->lu.lower.scales[k] = m->row_scales[rows[k]];
    m->lu.upper.scales[k] = m->col_scales[cols[k]];
  }
  for (Index s = 0; s < m->plan->count; s++)
    for (Index k = 0; k < fronts[s].size; k++) {
      fronts[s].rows[k] = m->row_place[fronts[s].rows[k]];
      fronts[s].cols[k] = m->col_place[fronts[s].cols[k]];
    }
}

// Sets aside the predicted room.
static void open_stores(Job *job, Multifrontal *m) {
  const Analysis *plan = m->plan;
  double planes = (double)m->planes, side = (double)plan->largest_front;
  double factors = planes * plan->factor_entries;
  double front = planes * side * (side + 16), stack = planes * plan->stack_entries;
  double bytes = (double)job->arena.top.bytes_in_use + (factors + front + stack) * sizeof(double);
  if (bytes > smaller(job->arena.limit, (double)(PTRDIFF_MAX / 2)))
    fail(job, TOO_LARGE,
         "the sparse LU factors fill in to %.0f entries, so the problem needs at least %.0f "
         "bytes, but maxMemory is %.0f; raise maxMemory",
         plan->factor_entries, bytes, job->arena.limit);
  m->lower = new_store(job, (Index)(factors / 2));
  m->upper = new_store(job, (Index)(factors / 2));
  m->front = new_store(job, (Index)front);
  m->stack = new_store(job, (Index)stack);
}

static Factor new_factor(Job *job, const Analysis *plan) {
  Index n = plan->pattern.cols;
  return (Factor){NEW(job, Panel, plan->count + n / PANEL_COLUMNS), NEW(job, Line, n),
                  NEW(job, double, n)};
}

SparseLu sparse_lu_factor(Job *job, const Analysis *plan, Matrix values) {
  Index n = plan->pattern.cols;
  Multifrontal m = {.plan = plan, .values = values, .planes = is_complex(values) ? 2 : 1};
  open_stores(job, &m);
  m.lu = (SparseLu){.order = n, .lower = new_factor(job, plan), .upper = new_factor(job, plan)};
  m.lu.inverse_pivots = new_uninitialized(job, n, 1, field_of(values));
  m.waiting = allocate_uninitialized(job, plan->count, sizeof(Front));
  m.row_place = new_lines(job, n, NO_LINE);
  m.col_place = new_lines(job, n, NO_LINE);
  m.scratch = NEW(job, Line, n);
  Names *fronts = NEW(job, Names, plan->count);
  m.row_scales = NEW(job, double, n);
  m.col_scales = NEW(job, double, n);
  equilibrate(job, plan->pattern, values, m.row_scales, m.col_scales);

  double done = 0;
  for (Index s = 0; s < plan->count; s++) {
    fronts[s] = eliminate_supernode(job, &m, &plan->supernodes[s]);
    done += elimination_cost(plan->supernodes[s]);
    if (s % 64 == 0 || fronts[s].size > 128) report_progress(job, done / plan->operations);
  }
  rename_lines(&m, fronts);
  return m.lu;
}
