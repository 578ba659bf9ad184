// Requests and replies as JavaScript values. Every buffer is V8's own, as Electron demands.
#pragma once

#include "addon/library.hpp"

#include <napi.h>

namespace symplect {

struct Doubles {
  double *data; // null unless the value is a Float64Array with contents
  size_t length;
};

Doubles doublesOf(Napi::Value value);

// [reply, ...attachments], or undefined with an exception pending.
Napi::Value replyArrays(Napi::Env env, const Solve &solve);

// Throws a TypeError.
Napi::Value refuse(Napi::Env env, const char *message);

} // namespace symplect
