// Requests and replies as JavaScript values. Every buffer is V8's own, as Electron demands.
//
// A call into JavaScript fails when its worker is being terminated, and node-addon-api takes some
// such failures as fatal, so those calls use the C interface.
#pragma once

#include "addon/library.hpp"

#include <napi.h>

namespace symplect {

using Info = const Napi::CallbackInfo &;

// A property whose value is a function that calls `(owner->*member)(info)`.
template <auto member, typename Owner>
napi_property_descriptor method(const char *name, Owner *owner) {
  napi_callback call = [](napi_env env, napi_callback_info arguments) -> napi_value {
    Napi::CallbackInfo info(env, arguments);
    return (static_cast<Owner *>(info.Data())->*member)(info);
  };
  return {name, nullptr, call, nullptr, nullptr, nullptr, napi_enumerable, owner};
}

struct Doubles {
  double *data; // null unless the value is a Float64Array with contents
  size_t length;
};

Doubles doublesOf(napi_env env, napi_value value);

// NaN unless the value is a number.
double numberOf(napi_env env, napi_value value);

// An array of Float64Arrays, each of which the function `allocate` makes.
class ArrayList {
public:
  ArrayList(napi_env environment, napi_value allocator);

  // The contents of a further array; null if `allocate` threw.
  double *append(size_t length);
  napi_value value() const { return list; }

private:
  napi_env env;
  napi_value allocate, list = nullptr;
  uint32_t count = 0;
};

// True once the environment runs no more JavaScript.
bool isTerminating(napi_env env);

// Throws a TypeError.
Napi::Value refuse(napi_env env, const char *message);

} // namespace symplect
