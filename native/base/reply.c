// Collecting results and writing the reply.
#include "base/pages.h"
#include "base/wire.h"

#include <string.h>

static Record *append(Call *call, Tag tag) {
  Record *record = NEW(call->job, Record, 1);
  arena_keep(&call->job->arena);
  record->tag = tag;
  *(call->last ? &call->last->next : &call->first) = record;
  return call->last = record;
}

static NO_RETURN void refuse_nan(const Call *call) {
  fail(call->job, NO_CONVERGENCE,
       "the computation overflowed or broke down; scale the data nearer to 1");
}

static bool has_nan(Matrix plane) {
  bool found = false;
  for (Index j = 0; j < plane.cols; j++)
    for (Index i = 0; i < plane.rows; i++) found |= isnan(AT(plane, i, j)) != 0;
  return found;
}

void put_number(Call *call, double value) {
  if (isnan(value)) refuse_nan(call);
  append(call, TAG_NUMBER)->number = value;
}

void put_absent(Call *call) { append(call, TAG_ABSENT); }
void put_text(Call *call, const char *literal) { append(call, TAG_TEXT)->text = literal; }
void put_list(Call *call, Index count) { append(call, TAG_LIST)->number = (double)count; }

void put_matrix(Call *call, Matrix a) {
  if (!is_present(a)) {
    put_absent(call);
    return;
  }
  if (has_nan(a) || (is_complex(a) && has_nan(imaginary_part(a)))) refuse_nan(call);
  append(call, is_complex(a) ? TAG_COMPLEX : TAG_REAL)->matrix = a;
}

void put_matrices(Call *call, const Matrix *matrices, Index count) {
  put_list(call, count);
  for (Index k = 0; k < count; k++) put_matrix(call, matrices[k]);
}

void put_numbers(Call *call, const double *values, Index count) {
  Matrix table = new_uninitialized(call->job, count, 1, REAL);
  for (Index i = 0; i < count; i++) AT(table, i, 0) = values[i];
  put_matrix(call, table);
}

void put_complex_numbers(Call *call, const Complex *values, Index count) {
  Matrix table = new_uninitialized(call->job, 2, count, REAL);
  for (Index i = 0; i < count; i++) {
    AT(table, 0, i) = values[i].re + 0.0; // the sum turns −0 into 0
    AT(table, 1, i) = values[i].im + 0.0;
  }
  put_matrix(call, table);
}

void put_scaled_numbers(Call *call, const Scaled *values, Index count) {
  Matrix table = new_uninitialized(call->job, 3, count, REAL);
  for (Index i = 0; i < count; i++) {
    AT(table, 0, i) = values[i].mantissa.re + 0.0;
    AT(table, 1, i) = values[i].mantissa.im + 0.0;
    AT(table, 2, i) = values[i].exponent;
  }
  put_matrix(call, table);
}

// With `words` NULL a writer only counts.
typedef struct {
  double *words;
  Index length;
  bool attached, failed;
  Attach attach;
  void *context;
} Writer;

static void write_word(Writer *writer, double word) {
  if (writer->words) writer->words[writer->length] = word;
  writer->length++;
}

static void write_text(Writer *writer, const char *text) {
  size_t bytes = strlen(text);
  write_word(writer, (double)bytes);
  for (size_t i = 0; i < bytes; i++) write_word(writer, (unsigned char)text[i]);
}

static void write_plane(Writer *writer, Matrix plane) {
  Index count = plane.rows * plane.cols;
  if (writer->words && count > 0 && !writer->failed) {
    double *target =
        writer->attached ? writer->attach(writer->context, count) : writer->words + writer->length;
    writer->failed = !target;
    if (target) prefer_huge_pages(target, (size_t)count * sizeof(double));
    if (target) copy_matrix(plane, matrix_over(target, plane.rows, plane.cols, REAL));
  }
  if (!writer->attached) writer->length += count;
}

static void write_record(Writer *writer, const Record *record) {
  write_word(writer, record->tag);
  if (record->tag == TAG_NUMBER || record->tag == TAG_LIST) write_word(writer, record->number);
  if (record->tag == TAG_TEXT) write_text(writer, record->text);
  if (record->tag != TAG_REAL && record->tag != TAG_COMPLEX) return;
  write_word(writer, (double)record->matrix.rows);
  write_word(writer, (double)record->matrix.cols);
  write_plane(writer, real_part(record->matrix));
  if (record->tag == TAG_COMPLEX) write_plane(writer, imaginary_part(record->matrix));
}

static void write_all(Writer *writer, const Call *call) {
  const Job *job = call->job;
  writer->length = HEADER_LENGTH;
  if (job->status != OK) write_text(writer, job->message);
  write_word(writer, job->warning_count);
  for (int i = 0; i < job->warning_count; i++) {
    write_text(writer, job->warnings[i].code);
    write_text(writer, job->warnings[i].message);
  }
  for (const Record *record = call->first; record; record = record->next)
    write_record(writer, record);
}

Index reply_length(const Call *call, bool attached) {
  Writer counter = {.attached = attached};
  write_all(&counter, call);
  return counter.length;
}

bool write_reply(const Call *call, double *reply, Attach attach, void *context) {
  Writer writer = {reply, 0, attach != NULL, false, attach, context};
  write_all(&writer, call);
  reply[REPLY_LENGTH] = (double)writer.length;
  reply[REPLY_STATUS] = call->job->status;
  reply[REPLY_FIRST_ATTACHMENT] = writer.attached;
  reply[REPLY_PEAK_BYTES] = (double)call->job->arena.peak_bytes;
  return !writer.failed;
}
