// The embedding program's side of a call. Requests and replies are arrays of doubles, laid out as
// lib/core/wire.ts describes.
#pragma once

#include "base/call.h"

typedef enum { TAG_ABSENT, TAG_NUMBER, TAG_TEXT, TAG_LIST, TAG_REAL, TAG_COMPLEX } Tag;

// The words at the head of a request, and of a reply.
enum { REQUEST_LENGTH, REQUEST_ROUTINE, REQUEST_MAX_MEMORY, REQUEST_THREADS };
enum { REPLY_LENGTH, REPLY_STATUS, REPLY_FIRST_ATTACHMENT, REPLY_PEAK_BYTES, HEADER_LENGTH };

typedef struct Record {
  struct Record *next;
  Tag tag;
  double number;
  const char *text;
  Matrix matrix;
} Record;

struct Call {
  Job *job;
  const Routine *const *routines;
  Index routine_count;
  double *next, *end; // the arguments not yet taken
  Record *first, *last;
};

// Runs the request at the start of `request`, which it may overwrite, and returns its length.
// Whether it succeeds or fails, the call then holds a reply until the job is closed.
Index run_request(Job *job, Call *call, const Routine *const *routines, Index routine_count,
                  double *request, Index available);

// Gives room for the `count` doubles of one plane of a matrix, outside the reply; NULL if it
// cannot.
typedef double *(*Attach)(void *context, Index count);

// The length of the reply, with its matrices attached or within it.
Index reply_length(const Call *call, bool attached);

// Writes the reply, with its matrices within it if `attach` is NULL. False if `attach` failed.
bool write_reply(const Call *call, double *reply, Attach attach, void *context);
