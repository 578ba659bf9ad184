// A JavaScript thread's line to the scheduler; lib/core/native.ts describes its functions.
#pragma once

#include "addon/library.hpp"

#include <napi.h>

namespace symplect {

// openChannel(onNews, concurrency, memoryBudget). The channel lasts as long as the environment,
// whose end cancels its tasks and waits for them. `setup` is read at each submission.
Napi::Value openChannel(const Napi::CallbackInfo &info, const Setup &setup);

} // namespace symplect
