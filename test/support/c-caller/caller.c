// Calls any kernel, with each buffer against a guard page. Usage: caller INPUT OUTPUT. index.ts has both formats.
#include "caller.h"
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <time.h>

enum { VALUE, INPUT, CONSTANT, OUTPUT };
enum { PAGE = 4096, GUARD = 16 * PAGE, POISON = 0xff, UNSUPPORTED = 77 };

typedef struct {
  uint64_t kind, length, span;
  uint8_t *pages, *start;
} Buffer;

static struct {
  uint64_t slots, is_at_start, is_za_dormant, repeat;
} call;

static void require(int holds, const char *complaint) {
  if (holds) return;
  fprintf(stderr, "%s\n", complaint);
  exit(1);
}

// checked-call.S lays these out: X18-X29, D8-D15, SP, FPCR, FPSR; and then SVCR and TPIDR2_EL0.
enum { KEPT = 23, FPCR = 21, FPSR = 22, SVCR = 23, TPIDR2 = 24 };
uint64_t state_before[KEPT], state_after[KEPT + 2];
void (*checked_target)(void);
// The caller's ZA: what it holds, the block that TPIDR2_EL0 points to (or null), and what it holds afterwards.
uint8_t za_before[256 * 256], za_after[256 * 256];
uint64_t *za_block;
static uint8_t za_saved[256 * 256 + 1];
uint64_t streaming_bytes(void);

static void prepare_convention(void) {
  static uint64_t block[2] __attribute__((aligned(16))), turn;
  turn++;
  for (int i = 0; i < 20; i++) state_before[i] = 0x9e3779b97f4a7c15 * (turn * 20 + i);
  // FPCR.AHP affects no arithmetic that a kernel does.
  state_before[FPCR] = turn % 2 << 26;
  state_before[FPSR] = turn % 3 * 8;
  za_block = call.is_za_dormant ? block : NULL;
  block[0] = (uintptr_t)za_saved;
  block[1] = streaming_bytes() - turn % 2 * 3;
  if (za_block) memset(za_saved, POISON, block[1] * streaming_bytes() + 1);
}

void check_convention(void) {
  for (int i = 0; i < KEPT; i++) {
    if (state_before[i] == state_after[i]) continue;
    if (i < 20) fprintf(stderr, "%c%d: ", i < 12 ? 'x' : 'd', i < 12 ? 18 + i : i - 4);
    require(0, i < 20 ? "changed" : i == FPCR ? "FPCR: changed" : i == FPSR ? "FPSR: changed" : "SP: changed");
  }
  require(!(state_after[SVCR] & 1), "streaming mode is still on");
  size_t live = za_block ? za_block[1] * streaming_bytes() : 0;
  if (state_after[TPIDR2]) {
    require(state_after[TPIDR2] == (uintptr_t)za_block, "TPIDR2_EL0: changed");
    require(state_after[SVCR] == 2 && !memcmp(za_before, za_after, live), "the dormant ZA is lost");
  } else {
    require(state_after[SVCR] == 0, "ZA is still on");
    require(!za_block || (!memcmp(za_before, za_saved, live) && za_saved[live] == POISON), "the dormant ZA is saved wrongly");
  }
  prepare_convention();
}

static Buffer place(uint64_t kind, uint64_t length, uint64_t alignment) {
  uint64_t span = (length + PAGE - 1) / PAGE * PAGE;
  uint8_t *mapped = mmap(NULL, span + 2 * GUARD, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  require(mapped != MAP_FAILED && !mprotect(mapped + GUARD, span, PROT_READ | PROT_WRITE), "out of memory");
  uint8_t *pages = memset(mapped + GUARD, POISON, span);
  return (Buffer){kind, length, span, pages, pages + (call.is_at_start ? 0 : (span - length) / alignment * alignment)};
}

static void protect(const Buffer *buffer, int access) {
  require(!mprotect(buffer->pages, buffer->span, access), "cannot protect a buffer");
}

static void require_poison(const uint8_t *from, const uint8_t *to) {
  require(from == to || (*from == POISON && !memcmp(from, from + 1, to - from - 1)), "a write beside a buffer");
}

static void release(const Buffer *buffer) {
  if (buffer->kind == OUTPUT) {
    require_poison(buffer->pages, buffer->start);
    require_poison(buffer->start + buffer->length, buffer->pages + buffer->span);
  }
  if (buffer->kind != VALUE) munmap(buffer->pages - GUARD, buffer->span + 2 * GUARD);
}

static uint64_t now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec * 1000000000ull + time.tv_nsec;
}

static void perform(FILE *input, FILE *output) {
  size_t count = FIRST_GIVEN + call.slots;
  Slot *slots = calloc(count, sizeof *slots);
  Buffer *buffers = calloc(count, sizeof *buffers);
  for (size_t i = FIRST_GIVEN; i < count; i++) {
    uint64_t head[2];
    require(fread(head, sizeof head, 1, input), "the input ends early");
    slots[i].integer = head[1];
    if (head[0] == VALUE) continue;
    buffers[i] = place(head[0], head[1], 1);
    slots[i].pointer = buffers[i].start;
    require(fread(slots[i].pointer, 1, head[1], input) == head[1], "the input ends early");
    if (head[0] != OUTPUT) protect(&buffers[i], PROT_READ);
  }
  prepare_convention();
  uint64_t facts[3] = {glue_packed_size(slots), glue_workspace_size(slots), 0};
  for (int i = PACKED; i <= WORKSPACE; i++) {
    buffers[i] = place(OUTPUT, facts[i], 16);
    slots[i].pointer = buffers[i].start;
  }
  glue_pack(slots);
  protect(&buffers[PACKED], PROT_READ);
  for (size_t i = FIRST_GIVEN; i < count; i++) {
    if (buffers[i].kind == CONSTANT) protect(&buffers[i], PROT_NONE);
  }
  uint64_t start = now();
  if (call.repeat) glue_repeat(slots, call.repeat);
  else glue_call(slots);
  facts[2] = now() - start;
  fwrite(facts, sizeof facts, 1, output);
  for (size_t i = 0; i < count; i++) {
    if (i >= FIRST_GIVEN && buffers[i].kind == OUTPUT) fwrite(buffers[i].start, 1, buffers[i].length, output);
    release(&buffers[i]);
  }
  fflush(output);
  free(slots);
  free(buffers);
}

int main(int argc, char **argv) {
  if (!glue_supported()) return UNSUPPORTED;
  require(argc == 3, "usage: caller INPUT OUTPUT");
  FILE *input = fopen(argv[1], "rb"), *output = fopen(argv[2], "wb");
  require(input && output, "cannot open the files");
  for (size_t i = 0; i < streaming_bytes() * streaming_bytes(); i++) za_before[i] = i * 7 % 251;
  for (int done = 0; fread(&call, sizeof call, 1, input); done++) {
    // On a crash, the last of these says which call it was.
    printf("%d\n", done);
    fflush(stdout);
    perform(input, output);
  }
  return 0;
}
