// Elimination is carried out on the quotient graph. An eliminated vertex becomes an element, which
// stands for the clique of the variables in its list, so the graph never grows. Variables with the
// same neighbours are merged into one, of a greater weight.
#include "sparse/minimum_degree.h"

#include <string.h>

typedef enum { VARIABLE, ELEMENT, GONE } Role;

typedef struct {
  Index start;           // of its list in the pool
  Line length, elements; // a variable lists this many elements first, then variables
  Role role;
  Line weight;     // how many vertices a variable stands for
  Line degree;     // the weight of an element's list; a bound on that of a variable's neighbours
  Line reached_by; // the latest pivot that met it
  Line outside;    // the weight of an element's list outside that pivot's
  Line next, previous; // among the variables of one degree; meanwhile, of one hash and that hash
} Node;

typedef struct {
  Line order, eliminated, remaining, least_degree;
  Node *nodes;
  Line *pool, *spare_pool;
  Index used, capacity;
  Line *of_degree, *of_hash; // the first variable of each
  Line *ring;                // links the vertices that one variable stands for
  Index *seen, stamp;
  Line *sequence;
} Quotient;

static Line *list_of(const Quotient *q, Line v) { return q->pool + q->nodes[v].start; }

static void enqueue(Quotient *q, Line v) {
  Node *node = &q->nodes[v];
  node->previous = NO_LINE;
  node->next = q->of_degree[node->degree];
  if (node->next != NO_LINE) q->nodes[node->next].previous = v;
  q->of_degree[node->degree] = v;
  if (node->degree < q->least_degree) q->least_degree = node->degree;
}

static void dequeue(Quotient *q, Line v) {
  const Node *node = &q->nodes[v];
  if (node->next != NO_LINE) q->nodes[node->next].previous = node->previous;
  if (node->previous != NO_LINE)
    q->nodes[node->previous].next = node->next;
  else
    q->of_degree[node->degree] = node->next;
}

// Puts the vertices of a variable next in the sequence.
static void emit(Quotient *q, Line v) {
  for (Line k = 0, member = v; k < q->nodes[v].weight; k++, member = q->ring[member])
    q->sequence[q->eliminated++] = member;
  q->remaining -= q->nodes[v].weight;
}

static void compact_pool(Quotient *q) {
  Line *target = q->spare_pool;
  q->used = 0;
  for (Line v = 0; v < q->order; v++) {
    Node *node = &q->nodes[v];
    if (node->role == GONE) continue;
    memcpy(target + q->used, list_of(q, v), (size_t)node->length * sizeof(Line));
    node->start = q->used;
    q->used += node->length;
  }
  q->spare_pool = q->pool;
  q->pool = target;
}

// Adds to the pivot's new list, at the end of the pool, the variables that it lacks.
static void collect(Quotient *q, Line pivot, const Line *list, Line count) {
  for (Line k = 0; k < count; k++) {
    Node *node = &q->nodes[list[k]];
    if (node->role != VARIABLE || node->reached_by == pivot) continue;
    node->reached_by = pivot;
    dequeue(q, list[k]);
    q->pool[q->used++] = list[k];
  }
}

// Turns the pivot into an element, which absorbs the elements that it was part of.
static void form_element(Quotient *q, Line pivot) {
  if (q->used + q->remaining > q->capacity) compact_pool(q);
  Node *node = &q->nodes[pivot];
  const Line *list = list_of(q, pivot);
  node->role = ELEMENT;
  node->start = q->used;
  for (Line k = 0; k < node->elements; k++) {
    Node *element = &q->nodes[list[k]];
    if (element->role != ELEMENT) continue;
    collect(q, pivot, list_of(q, list[k]), element->length);
    element->role = GONE;
  }
  collect(q, pivot, list + node->elements, node->length - node->elements);
  node->length = (Line)(q->used - node->start);
}

// Takes the weight of v, which is in the pivot's list, from the outside of each of its elements.
static void discount(Quotient *q, Line pivot, Line v) {
  const Line *list = list_of(q, v);
  for (Line k = 0; k < q->nodes[v].elements; k++) {
    Node *element = &q->nodes[list[k]];
    if (element->reached_by != pivot) element->outside = element->degree;
    element->reached_by = pivot;
    element->outside -= q->nodes[v].weight;
  }
}

// Replaces in the list of v all that the pivot covers by the pivot, bounds the weight of the
// neighbours that it does not cover, and files v under a hash of its list.
static void prune(Quotient *q, Line pivot, Line v) {
  Node *node = &q->nodes[v];
  Line *list = list_of(q, v), kept = 0, elements = 0;
  Index outside = 0, hash = 0;
  for (Line k = 0; k < node->length; k++) {
    Node *other = &q->nodes[list[k]];
    if (k < node->elements) {
      if (other->outside == 0) other->role = GONE;
      if (other->role != ELEMENT) continue;
      outside += other->outside;
      elements++;
    } else {
      if (other->role != VARIABLE || other->reached_by == pivot) continue;
      outside += other->weight;
    }
    hash += list[k];
    list[kept++] = list[k];
  }
  if (kept == 0) { // eliminating v now makes no fill
    emit(q, v);
    node->role = GONE;
    return;
  }
  // There is room: the list has lost the pivot, or an element that the pivot absorbed.
  list[kept] = list[elements];
  list[elements] = list[0];
  list[0] = pivot;
  node->length = kept + 1;
  node->elements = elements + 1;
  node->degree = (Line)min_index(node->degree, outside);
  node->previous = (Line)(hash % q->order);
  node->next = q->of_hash[node->previous];
  q->of_hash[node->previous] = v;
}

// True if the list of w is that of v, whose items carry the current stamp.
static bool is_twin(const Quotient *q, Line v, Line w) {
  const Node *a = &q->nodes[v], *b = &q->nodes[w];
  if (b->role != VARIABLE || a->length != b->length || a->elements != b->elements) return false;
  const Line *list = list_of(q, w);
  for (Line k = 0; k < b->length; k++)
    if (q->seen[list[k]] != q->stamp) return false;
  return true;
}

// Merges the variables under one hash that have the same list.
static void merge_twins(Quotient *q, Line hash) {
  for (Line v = q->of_hash[hash]; v != NO_LINE; v = q->nodes[v].next) {
    Node *node = &q->nodes[v];
    if (node->role != VARIABLE || node->next == NO_LINE) continue;
    q->stamp++;
    for (Line k = 0; k < node->length; k++) q->seen[list_of(q, v)[k]] = q->stamp;
    for (Line w = node->next; w != NO_LINE; w = q->nodes[w].next) {
      if (!is_twin(q, v, w)) continue;
      node->weight += q->nodes[w].weight;
      q->nodes[w].role = GONE;
      Line after = q->ring[v];
      q->ring[v] = q->ring[w];
      q->ring[w] = after;
    }
  }
  q->of_hash[hash] = NO_LINE;
}

// Gives the variables that are left in the pivot's list their new degrees.
static void requeue(Quotient *q, Line pivot) {
  Node *element = &q->nodes[pivot];
  Line *list = list_of(q, pivot), kept = 0;
  element->degree = 0;
  for (Line k = 0; k < element->length; k++) {
    if (q->nodes[list[k]].role != VARIABLE) continue;
    element->degree += q->nodes[list[k]].weight;
    list[kept++] = list[k];
  }
  element->length = kept;
  for (Line k = 0; k < kept; k++) {
    Node *node = &q->nodes[list[k]];
    Index reach = min_index((Index)node->degree + element->degree, q->remaining);
    node->degree = (Line)reach - node->weight;
    enqueue(q, list[k]);
  }
}

static void eliminate(Quotient *q, Line pivot) {
  dequeue(q, pivot);
  emit(q, pivot);
  form_element(q, pivot);
  const Line *list = list_of(q, pivot), count = q->nodes[pivot].length;
  for (Line k = 0; k < count; k++) discount(q, pivot, list[k]);
  for (Line k = 0; k < count; k++) prune(q, pivot, list[k]);
  for (Line k = 0; k < count; k++)
    if (q->nodes[list[k]].role == VARIABLE) merge_twins(q, q->nodes[list[k]].previous);
  requeue(q, pivot);
}

// Leaves out the dense vertices, which every step would have to visit, and puts them last.
static void load_graph(Quotient *q, Graph graph) {
  double dense_degree = 16 + 10 * sqrt(graph.order);
  for (Line v = 0; v < q->order; v++) {
    bool dense = (double)degree_of(graph, v) > dense_degree;
    q->nodes[v] = (Node){.role = dense ? GONE : VARIABLE, .weight = 1, .reached_by = NO_LINE};
    q->ring[v] = v;
    if (dense) q->sequence[--q->remaining] = v;
  }
  for (Line v = 0; v < q->order; v++) {
    Node *node = &q->nodes[v];
    if (node->role == GONE) continue;
    node->start = q->used;
    for (Index k = graph.starts[v]; k < graph.starts[v + 1]; k++)
      if (q->nodes[graph.neighbours[k]].role != GONE) q->pool[q->used++] = graph.neighbours[k];
    node->degree = node->length = (Line)(q->used - node->start);
    enqueue(q, v);
  }
}

void order_by_minimum_degree(Job *job, Graph graph, Line *sequence) {
  Mark start = mark(job);
  Line n = graph.order;
  Quotient q = {.order = n, .remaining = n, .sequence = sequence};
  q.capacity = graph.starts[n] + graph.starts[n] / 4 + 2 * (Index)n;
  q.nodes = NEW(job, Node, n);
  q.pool = allocate_uninitialized(job, q.capacity, sizeof(Line));
  q.spare_pool = allocate_uninitialized(job, q.capacity, sizeof(Line));
  q.of_degree = new_lines(job, n, NO_LINE);
  q.of_hash = new_lines(job, n, NO_LINE);
  q.ring = NEW(job, Line, n);
  q.seen = NEW(job, Index, n);
  load_graph(&q, graph);

  for (Index step = 0; q.remaining > 0; step++) {
    while (q.of_degree[q.least_degree] == NO_LINE) q.least_degree++;
    if (step % 256 == 0 || q.least_degree > 256) report_progress(job, (double)q.eliminated / n);
    eliminate(&q, q.of_degree[q.least_degree]);
  }
  release(job, start);
}
