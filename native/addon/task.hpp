// A request that runs on a thread of its own, never on libuv's pool.
#pragma once

#include "addon/library.hpp"

#include <napi.h>

namespace symplect {

// start(request, onProgress, onReply) returns a function that cancels. The request must not be
// touched until onReply([reply, ...attachments]) has been called, which happens once; its argument
// is undefined if there was no memory for the reply.
Napi::Value startTask(const Napi::CallbackInfo &info, const Kernels *kernels);

} // namespace symplect
