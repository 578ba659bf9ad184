# Release builds, and the fallback at install. Development uses CMakeLists.txt.
{
  'targets': [{
    'target_name': 'symplect',
    'sources': ['<!@(node scripts/sources.mjs)'],
    'include_dirs': ['native', "<!(node -p \"require('node-addon-api').include_dir\")"],
    'defines': [
      'NAPI_VERSION=8',
      'NAPI_DISABLE_CPP_EXCEPTIONS',
      'NODE_API_SWALLOW_UNTHROWABLE_EXCEPTIONS',
    ],
    'cflags': ['-O3', '-fno-math-errno', '-ffp-contract=off', '-fvisibility=hidden'],
    'cflags_c': ['-std=gnu11'],
    'xcode_settings': {
      'GCC_C_LANGUAGE_STANDARD': 'gnu11',
      'GCC_SYMBOLS_PRIVATE_EXTERN': 'YES',
      'OTHER_CFLAGS': ['-O3', '-fno-math-errno', '-ffp-contract=off'],
    },
    'msvs_settings': {'VCCLCompilerTool': {'AdditionalOptions': ['/utf-8']}},
  }],
}
