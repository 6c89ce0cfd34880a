/* Handlers for faults and for signals that the program sends itself. */
#define _GNU_SOURCE
#include <setjmp.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <ucontext.h>

static sigjmp_buf escape;
static char *page, alternate[1 << 18];

static void leave(int signal) { siglongjmp(escape, signal); }
static void report(int signal) { printf("got %d\n", signal), fflush(stdout); }
static void skip(int signal, siginfo_t *info, void *context) { ((ucontext_t *)context)->uc_mcontext.pc += 4; }

static void unprotect(int signal, siginfo_t *info, void *context) {
  printf("code %d at %ld\n", info->si_code, (char *)info->si_addr - page);
  mprotect(page, 4096, PROT_READ | PROT_WRITE);
}

static void handle(int signal, void *handler, int flags) {
  sigaction(signal, &(struct sigaction){.sa_sigaction = handler, .sa_flags = flags}, 0);
}

__attribute__((noinline)) static int recurse(volatile char *above) {
  volatile char frame[4000];
  frame[0] = *above;
  return recurse(frame) + frame[0];
}

#define TRY(statement)                       \
  do {                                       \
    int caught = sigsetjmp(escape, 1);       \
    if (!caught) statement;                  \
    printf("%s: %d\n", #statement, caught);  \
  } while (0)

int main(void) {
  page = mmap(0, 4096, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  sigaltstack(&(stack_t){.ss_sp = alternate, .ss_size = sizeof alternate}, 0);
  for (int signal = SIGILL; signal <= SIGSEGV; signal++) handle(signal, leave, SA_ONSTACK);
  TRY(*(volatile int *)8 = 1);
  TRY(asm volatile("udf #0"));
  TRY(asm volatile("brk #0"));
  TRY(asm volatile("ldxr x0, [%0]" ::"r"(page + 15) : "x0"));
  TRY(asm volatile("zero {za}"));
  TRY(asm volatile("smstart\n add v0.4s, v0.4s, v0.4s\n smstop"));
  TRY(recurse(page));

  handle(SIGSEGV, unprotect, SA_SIGINFO);
  ((volatile char *)page)[77] = 3;
  printf("stored %d\n", page[77]);

  long state;
  handle(SIGILL, skip, SA_SIGINFO);
  asm volatile("smstart\n fmov d3, #2.0\n udf #0\n mrs %0, svcr\n fmov x1, d3\n add %0, %0, x1\n smstop" : "=r"(state)::"x1");
  printf("%lx\n", state);

  sigset_t set;
  sigemptyset(&set);
  sigaddset(&set, SIGUSR1);
  handle(SIGUSR1, report, 0);
  sigprocmask(SIG_BLOCK, &set, 0);
  raise(SIGUSR1);
  raise(SIGUSR1);
  sigpending(&set);
  printf("pending %d\n", sigismember(&set, SIGUSR1));
  sigprocmask(SIG_UNBLOCK, &set, 0);
  raise(SIGCHLD);
  handle(SIGABRT, report, 0);
  abort();
}
