/** The part of the harness's C program that is the same for every kernel. */

export const opening = `#if !defined(__APPLE__) && !defined(_POSIX_C_SOURCE)
#define _POSIX_C_SOURCE 200809L
#endif
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#ifdef __APPLE__
#include <pthread.h>
#include <pthread/qos.h>
#endif`;

export const types = `// A float type has the bits of its infinity here, and an integer type 0.
typedef struct { const char *name; int bytes, is_signed; uint64_t infinity; } tensor_type;

// One tensor of one call. An input's data repeats after 'period' bytes. An output that is checked has the range of each element.
typedef struct { size_t bytes, period; const void *data, *low, *high, *may_be_nan; } tensor_case;`;

export const program = String.raw`#define COUNT(array) (sizeof(array) / sizeof *(array))
enum { ALIGNMENT = 128, JUNK = 0x7f, LEAST_BATCHES = 3, MOST_BATCHES = 101 };

typedef struct { void *tensors[TENSORS], *packed, *workspace; } buffers;

static void *allocate(size_t bytes) {
  void *memory;
  if (posix_memalign(&memory, ALIGNMENT, bytes + 1) != 0) {
    fprintf(stderr, "cannot allocate %zu bytes\n", bytes);
    exit(1);
  }
  return memset(memory, JUNK, bytes);
}

// Fills each input by repeating the data of 'from', and packs the constants.
static buffers prepare(const candidate *c, const call_case *shape, const call_case *from) {
  buffers b;
  for (int t = 0; t < TENSORS; t++) {
    const tensor_case *source = &from->tensors[t];
    const size_t bytes = shape->tensors[t].bytes;
    b.tensors[t] = allocate(bytes);
    for (size_t at = 0; source->data && at < bytes; at += source->period)
      memcpy((char *)b.tensors[t] + at, source->data, bytes - at < source->period ? bytes - at : source->period);
  }
  b.packed = allocate(use_packed_size(c, shape->numbers));
  b.workspace = allocate(use_workspace_size(c, shape->numbers));
  use_pack(c, shape->numbers, b.tensors, b.packed, NULL);
  return b;
}

static void release(buffers b) {
  for (int t = 0; t < TENSORS; t++) free(b.tensors[t]);
  free(b.packed);
  free(b.workspace);
}

// An element as an integer that sorts as its value does. NaNs lie past the infinities.
static int64_t rank_of(const tensor_type *type, const void *data, size_t index) {
  const uint64_t sign = (uint64_t)1 << (8 * type->bytes - 1);
  uint64_t bits = 0;
  memcpy(&bits, (const char *)data + index * type->bytes, type->bytes);
  if (type->infinity) return bits & sign ? -(int64_t)(bits ^ sign) : (int64_t)bits;
  return (int64_t)(type->is_signed ? (bits ^ sign) - sign : bits);
}

static int is_right(const tensor_type *type, const tensor_case *expected, const void *data, size_t index) {
  const int64_t rank = rank_of(type, data, index), infinity = (int64_t)type->infinity;
  if (infinity && (rank > infinity || rank < -infinity))
    return expected->may_be_nan && ((const uint8_t *)expected->may_be_nan)[index];
  return rank_of(type, expected->low, index) <= rank && rank <= rank_of(type, expected->high, index);
}

static int passes(const candidate *c, const call_case *check) {
  const buffers b = prepare(c, check, check);
  int passed = 1;
  use_call(c, check->numbers, b.tensors, b.packed, b.workspace);
  for (int t = 0; t < TENSORS; t++) {
    const tensor_case *expected = &check->tensors[t];
    for (size_t i = 0; passed && expected->low && i < expected->bytes / types[t].bytes; i++) {
      passed = is_right(&types[t], expected, b.tensors[t], i);
      if (!passed) fprintf(stderr, "%s: element %zu of %s is wrong at %s\n", c->name, i, types[t].name, check->shape);
    }
  }
  release(b);
  return passed;
}

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return 1e9 * (double)time.tv_sec + (double)time.tv_nsec;
}

static double time_batch(const candidate *c, const call_case *shape, const buffers *b, long calls) {
  const double start = now();
  for (long i = 0; i < calls; i++) use_call(c, shape->numbers, b->tensors, b->packed, b->workspace);
  return now() - start;
}

static int ascending(const void *a, const void *b) {
  return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

// The median over batches that are long enough for the clock. Finding their length also warms the caches and the unit.
static double time_call(const candidate *c, const call_case *shape, double budget) {
  const buffers b = prepare(c, shape, &checks[0]);
  double times[MOST_BATCHES];
  long calls = 1;
  int count = 0;
  time_batch(c, shape, &b, 1);
  while (time_batch(c, shape, &b, calls) < 1e6 + budget / MOST_BATCHES) calls *= 2;
  for (const double end = now() + budget; count < MOST_BATCHES && (count < LEAST_BATCHES || now() < end); count++)
    times[count] = time_batch(c, shape, &b, calls) / (double)calls;
  release(b);
  qsort(times, count, sizeof *times, ascending);
  return times[count / 2];
}

int main(int argc, char **argv) {
  char *rest = NULL;
  const double seconds = argc > 1 ? strtod(argv[1], &rest) : 0.25;
  int verified[COUNT(candidates)], passed = 1;
  if (argc > 2 || (rest && *rest) || !(seconds > 0 && seconds <= 3600)) {
    fprintf(stderr, "usage: %s [SECONDS for each candidate and shape, 0.25 by default]\n", argv[0]);
    return 2;
  }
#ifdef __APPLE__
  pthread_set_qos_class_self_np(QOS_CLASS_USER_INTERACTIVE, 0); // Asks for the performance cluster.
#endif
  for (size_t i = 0; i < COUNT(candidates); i++) {
    if (!candidates[i].supported()) {
      fprintf(stderr, "this CPU cannot run '%s': it needs SME, and a harness written with its --cpu\n", candidates[i].name);
      return 1;
    }
    verified[i] = 1;
    for (size_t k = 0; verified[i] && k < COUNT(checks); k++) verified[i] = passes(&candidates[i], &checks[k]);
    passed &= verified[i];
  }

  const char *const words[] = {"false", "true"};
  printf("{%s,\"svl\":%d,\"passed\":%s,\"candidates\":[", heading, (int)zatile_streaming_bits(), words[passed]);
  for (size_t i = 0; i < COUNT(candidates); i++)
    printf("%s\n{%s,\"verified\":%s}", i ? "," : "", candidates[i].json, words[verified[i]]);
  printf("],\"results\":[");
  for (size_t s = 0; s < COUNT(shapes); s++) {
    for (size_t i = 0; i < COUNT(candidates); i++) {
      const double ns = time_call(&candidates[i], &shapes[s], 1e9 * seconds);
      printf("%s\n{\"candidate\":\"%s\",\"shape\":%s,\"operations\":%.0f,", s || i ? "," : "", candidates[i].name,
             shapes[s].shape, shapes[s].operations);
      printf("\"measured\":{\"ns\":%.6g,\"gflops\":%.6g,\"verified\":%s}}", ns, shapes[s].operations / ns,
             words[verified[i]]);
    }
  }
  printf("]}\n");
  return !passed || fflush(stdout) != 0;
}`;
