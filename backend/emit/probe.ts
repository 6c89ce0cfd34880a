/** `NAME_supported()`: C that asks the operating system for a build's features, and runs on any CPU. */
import type { Feature } from '../../isa/features.js';
import { hexWord } from '../../isa/print.js';
import type { Build } from '../build.js';
import { encode, instruction } from '../machine/instruction.js';
import { immediate, x } from '../machine/operands.js';

interface Queries {
  /** A bit of AT_HWCAP2. */
  readonly linux: number;
  /** Under `hw.optional.arm`. */
  readonly apple: string;
  /** For IsProcessorFeaturePresent. */
  readonly windows: number;
}

const queries: Partial<Record<Feature, Queries>> = {
  sme: { linux: 23, apple: 'FEAT_SME', windows: 70 },
  sme2: { linux: 37, apple: 'FEAT_SME2', windows: 71 },
  f64f64: { linux: 25, apple: 'FEAT_SME_F64F64', windows: 85 },
  i16i64: { linux: 24, apple: 'FEAT_SME_I16I64', windows: 86 },
};

/** Apple's and Windows' functions are declared here, as their headers bring macros such as `min` and `near` along. */
export const probeSupport = `#ifndef ZATILE_PROBES
#define ZATILE_PROBES
#if defined(__GNUC__) || defined(__clang__)
#define ZATILE_INLINE static inline __attribute__((__unused__))
#else
#define ZATILE_INLINE static inline
#endif
#if defined(__aarch64__) && defined(__APPLE__)
#define ZATILE_ASKS_APPLE
int sysctlbyname(const char *, void *, size_t *, void *, size_t);
ZATILE_INLINE int zatile_has(const char *zatile_name) {
  int64_t zatile_value = 0;
  size_t zatile_size = sizeof zatile_value;
  return sysctlbyname(zatile_name, &zatile_value, &zatile_size, NULL, 0) == 0 && zatile_value > 0;
}
#elif (defined(__aarch64__) || defined(_M_ARM64)) && defined(_WIN32)
#define ZATILE_ASKS_WINDOWS
__declspec(dllimport) int IsProcessorFeaturePresent(unsigned long);
#elif defined(__aarch64__) && defined(__linux__)
#define ZATILE_ASKS_LINUX
#include <sys/auxv.h>
#endif
#endif`;

export function lengthSupport(): string {
  const word = hexWord(encode(instruction('rdsvl', x(9), immediate(8))).word);
  return `#ifndef ZATILE_LENGTH_PROBE
#define ZATILE_LENGTH_PROBE
// This thread's streaming vector length, or 0 if the compiler has no inline assembly. It needs SME.
ZATILE_INLINE uint64_t zatile_streaming_bits(void) {
  uint64_t zatile_bits = 0;
#if defined(__aarch64__) && (defined(__GNUC__) || defined(__clang__))
  __asm__ __volatile__(".inst 0x${word}\\n\\tmov %0, x9" : "=r"(zatile_bits) : : "x9"); // rdsvl x9, #8
#endif
  return zatile_bits;
}
#endif`;
}

export function printProbe({ kernel, features, svl }: Build): string {
  const asked = features.map((feature) => queries[feature] as Queries);
  const all = (tests: readonly string[]): string =>
    `  return ${[...tests, ...(svl === undefined ? [] : [`zatile_streaming_bits() == ${svl}`])].join(' &&\n         ')};`;
  // Some systems report SME but give a program no vector length for it.
  const sysctls = [...asked.map(({ apple }) => apple), 'sme_max_svl_b'];
  return `ZATILE_INLINE int ${kernel.name}_supported(void) {
#if defined(ZATILE_ASKS_APPLE)
${all(sysctls.map((name) => `zatile_has("hw.optional.arm.${name}")`))}
#elif defined(ZATILE_ASKS_WINDOWS)
${all(asked.map(({ windows, apple }) => `IsProcessorFeaturePresent(${windows}) != 0 /* ${apple} */`))}
#elif defined(ZATILE_ASKS_LINUX)
  const unsigned long zatile_hwcap2 = getauxval(26); // AT_HWCAP2
${all(asked.map(({ linux, apple }) => `((zatile_hwcap2 >> ${linux}) & 1) /* ${apple} */`))}
#else
  return 0;
#endif
}`;
}
