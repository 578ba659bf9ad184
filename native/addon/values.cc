#include "addon/values.hpp"

namespace symplect {

Doubles doublesOf(napi_env env, napi_value value) {
  napi_typedarray_type type = napi_int8_array;
  size_t length = 0;
  void *data = nullptr;
  napi_get_typedarray_info(env, value, &type, &length, &data, nullptr, nullptr);
  if (type != napi_float64_array || length == 0) return {nullptr, 0};
  return {static_cast<double *>(data), length};
}

double numberOf(napi_env env, napi_value value) {
  double number = NAN;
  napi_get_value_double(env, value, &number);
  return number;
}

ArrayList::ArrayList(napi_env environment, napi_value allocator)
    : env(environment), allocate(allocator) {
  napi_create_array(env, &list);
}

double *ArrayList::append(size_t length) {
  napi_value size = nullptr, array = nullptr;
  if (napi_create_double(env, double(length), &size) != napi_ok ||
      napi_call_function(env, list, allocate, 1, &size, &array) != napi_ok ||
      napi_set_element(env, list, count++, array) != napi_ok)
    return nullptr;
  Doubles contents = doublesOf(env, array);
  return contents.length == length ? contents.data : nullptr;
}

// N-API has no such query, but it then refuses every operation that might run JavaScript.
bool isTerminating(napi_env env) {
  napi_value nothing = nullptr;
  bool equal = false;
  napi_get_undefined(env, &nothing);
  return napi_strict_equals(env, nothing, nothing, &equal) != napi_ok;
}

Napi::Value refuse(napi_env env, const char *message) {
  napi_throw_type_error(env, nullptr, message);
  return {};
}

} // namespace symplect
