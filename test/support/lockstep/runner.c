// Runs single words from given states. It reads the memory window and then cases from standard input, and writes
// each case's state back as the word left it. state.ts describes the same layout.
#include <stddef.h>
#include <stdint.h>

enum { WINDOW = 0x804000, WINDOW_BYTES = 0x24000, BLOCK = 64 };

struct State {
  uint64_t x[32];
  uint32_t nzcv, fpcr, fpsr, svcr;
  uint32_t word, vl, svl, has_sve, uses_memory, signal, changed_start, changed_bytes, padding[4];
  // Z0-Z31, P0-P15, FFR and padding; then ZT0 and ZA if they are on.
  uint64_t vectors[(35 * 256 + 64 + 256 * 256) / 8];
};

struct State state;
extern volatile uint32_t slot;
extern void run_slot(void), on_signal(void);

static uint64_t pristine[WINDOW_BYTES / 8], signal_stack[32768];

static long call(long number, long a, long b, long c, long d, long e) {
  register long x8 __asm__("x8") = number, x0 __asm__("x0") = a, x1 __asm__("x1") = b, x2 __asm__("x2") = c,
                   x3 __asm__("x3") = d, x4 __asm__("x4") = e, x5 __asm__("x5") = 0;
  __asm__ volatile("svc 0" : "+r"(x0) : "r"(x8), "r"(x1), "r"(x2), "r"(x3), "r"(x4), "r"(x5) : "memory");
  return x0;
}

static void leave(int status) { call(93, status, 0, 0, 0, 0); }

static void receive(void *to, long bytes) {
  for (long done = 0, count; done < bytes; done += count)
    if ((count = call(63, 0, (long)to + done, bytes - done, 0, 0)) <= 0) leave(count < 0 || done > 0);
}

static void send(const void *from, long bytes) {
  for (long done = 0, count; done < bytes; done += count)
    if ((count = call(64, 1, (long)from + done, bytes - done, 0, 0)) <= 0) leave(1);
}

static long vector_bytes(void) {
  return 35 * (state.svcr & 1 ? state.svl : state.vl) + (state.svcr & 2 ? 64 + state.svl * state.svl : 0);
}

static void restore(uint64_t *window, long start, long bytes) {
  for (long i = start / 8; i < (start + bytes) / 8; i++) window[i] = pristine[i];
}

// The span of whole blocks in which the window no longer is as it was.
static void find_change(const uint64_t *window) {
  for (long at = 0; at < WINDOW_BYTES; at += BLOCK) {
    uint64_t difference = 0;
    for (int i = 0; i < BLOCK / 8; i++) difference |= window[at / 8 + i] ^ pristine[at / 8 + i];
    if (!difference) continue;
    if (!state.changed_bytes) state.changed_start = at;
    state.changed_bytes = at + BLOCK - state.changed_start;
  }
}

void _start(void) {
  enum { PRCTL = 167, SET_VL = 50, SET_SVL = 63, ON_STACK = 0x08000000, NO_DEFER = 0x40000000 };
  static const long stack[] = {(long)signal_stack, 0, sizeof signal_stack};
  static const long action[] = {(long)on_signal, ON_STACK | NO_DEFER, 0, 0};
  call(132, (long)stack, 0, 0, 0, 0);
  for (int signal = 4; signal <= 11; signal++) call(134, signal, (long)action, 0, 8, 0);

  uint64_t *window = (uint64_t *)call(222, WINDOW, WINDOW_BYTES, 3, 0x32, -1);
  receive(pristine, WINDOW_BYTES);
  restore(window, 0, WINDOW_BYTES);
  for (uint32_t vl = 0, svl = 0;;) {
    receive(&state, offsetof(struct State, vectors));
    receive(state.vectors, vector_bytes());
    if (state.has_sve && vl != state.vl && call(PRCTL, SET_VL, vl = state.vl, 0, 0, 0) != state.vl) leave(2);
    if (svl != state.svl && call(PRCTL, SET_SVL, svl = state.svl, 0, 0, 0) != state.svl) leave(2);
    if (slot != state.word) slot = state.word;
    __asm__ volatile("dc cvau, %0; dsb ish; ic ivau, %0; dsb ish; isb" : : "r"(&slot) : "memory");
    run_slot();
    if (state.uses_memory) find_change(window);
    send(&state, offsetof(struct State, vectors) + vector_bytes());
    send((char *)window + state.changed_start, state.changed_bytes);
    restore(window, state.changed_start, state.changed_bytes);
  }
}
