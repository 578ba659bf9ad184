#include "addon/values.hpp"

namespace symplect {

Doubles doublesOf(Napi::Value value) {
  napi_typedarray_type type = napi_int8_array;
  size_t length = 0;
  void *data = nullptr;
  napi_get_typedarray_info(value.Env(), value, &type, &length, &data, nullptr, nullptr);
  if (type != napi_float64_array || length == 0) return {nullptr, 0};
  return {static_cast<double *>(data), length};
}

namespace {

struct Arrays {
  Napi::Array list;
  uint32_t count;
};

double *appendArray(void *context, Index length) {
  auto *arrays = static_cast<Arrays *>(context);
  auto array = Napi::Float64Array::New(arrays->list.Env(), size_t(length));
  if (array.IsEmpty() || !arrays->list.Set(arrays->count++, array)) return nullptr;
  return array.Data();
}

} // namespace

Napi::Value replyArrays(Napi::Env env, const Solve &solve) {
  Arrays arrays{Napi::Array::New(env), 0};
  double *reply = appendArray(&arrays, Index(solve.replyLength(true)));
  if (!reply || !solve.writeReply(reply, appendArray, &arrays)) return env.Undefined();
  return arrays.list;
}

Napi::Value refuse(Napi::Env env, const char *message) {
  Napi::TypeError::New(env, message).ThrowAsJavaScriptException();
  return env.Undefined();
}

} // namespace symplect
