// Plain scalar C for bench/emulator.ts: calls, branches, hashing, sorting and doubles. Usage: scalar TURNS ROUNDS.
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { COUNT = 1 << 16 };
static uint32_t values[COUNT];
static uint8_t is_composite[16 * COUNT];

static uint64_t next(uint64_t *state) {
  *state ^= *state << 13;
  *state ^= *state >> 7;
  return *state ^= *state << 17;
}

static int ascending(const void *a, const void *b) {
  uint32_t x = *(const uint32_t *)a, y = *(const uint32_t *)b;
  return (x > y) - (x < y);
}

static uint64_t count_primes(void) {
  uint64_t count = 0;
  memset(is_composite, 0, sizeof is_composite);
  for (size_t n = 2; n < sizeof is_composite; n++) {
    if (is_composite[n]) continue;
    count++;
    for (size_t multiple = n * n; multiple < sizeof is_composite; multiple += n) is_composite[multiple] = 1;
  }
  return count;
}

static uint64_t fibonacci(int n) { return n < 2 ? n : fibonacci(n - 1) + fibonacci(n - 2); }

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec + time.tv_nsec * 1e-9;
}

// Prints its seconds, and then its results.
static void take_turn(int rounds) {
  double start = now();
  uint64_t state = 1, hash = 0;
  double mean = 0;
  for (int round = rounds; round > 0; round--) {
    for (int i = 0; i < COUNT; i++) values[i] = next(&state);
    qsort(values, COUNT, sizeof *values, ascending);
    for (int i = 0; i < COUNT; i++) {
      hash = (hash ^ values[i]) * 0x100000001b3;
      mean += (values[i] * 0.001 - mean) / (i + 1);
    }
    hash += count_primes() + fibonacci(26 + round % 2);
  }
  printf("%f %016llx %a\n", now() - start, (unsigned long long)hash, mean);
}

int main(int argc, char **argv) {
  if (argc != 3) return 2;
  for (int turns = atoi(argv[1]); turns > 0; turns--) take_turn(atoi(argv[2]));
  return 0;
}
