/* Ordinary use of the C library. */
#include <math.h>
#include <setjmp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/utsname.h>
#include <time.h>

static __thread int thread_local_value = 41;
static jmp_buf escape;

static int ascending(const void *a, const void *b) { return *(const int *)a - *(const int *)b; }
static void farewell(void) { puts("atexit"); }
__attribute__((noinline)) static void leave(int code) { longjmp(escape, code); }

int main(int argc, char **argv) {
  atexit(farewell);
  for (int i = 1; i < argc; i++) printf("[%s]", argv[i]);
  printf(" %s %d\n", getenv("GREETING"), ++thread_local_value);

  double x;
  while (scanf("%lf", &x) == 1)
    printf("%g %.17e %a %10.3f %Lg %.15g %.15g %.7g\n", x, x, x, x, (long double)x / 3, sin(x), exp(x), logf(x));

  int numbers[2000];
  unsigned hash = 0;
  for (int i = 0; i < 2000; i++) numbers[i] = rand() % 10000;
  qsort(numbers, 2000, sizeof *numbers, ascending);
  for (int i = 0; i < 2000; i++) hash = hash * 31 + numbers[i];

  static char text[1200], copy[1200];
  for (int n = 1; n < 1100; n += 1 + n / 8) {
    char *s = text + n % 17;
    memset(s, 0, 1150);
    memset(s, 'a' + n % 5, n);
    s[n * 2 / 3] = 'X';
    memmove(strcpy(copy, s) + 3, copy, n + 1);
    hash = hash * 31 + strlen(copy) + (strchr(s, 'X') - s) + (strrchr(copy, 'X') - copy) + (strcmp(s, copy) > 0) +
           (memcmp(s, copy + 3, n) == 0) + (strstr(copy, s) != 0) + strspn(s, "abc") + strnlen(s, 40);
  }
  printf("%x\n", hash);

  char *blocks[5];
  size_t size = 500 << 20;
  for (int i = 0; i < 5; i++) (blocks[i] = malloc(size))[size - 1] = i;
  for (int i = 0; i < 5; i++) printf("%d %d ", ((volatile char *)blocks[i])[size - 1], ((volatile char *)blocks[i])[99]);
  char *growing = strdup("kept");
  for (size = 16; size < 1 << 26; size *= 3) (growing = realloc(growing, size))[size - 1] = 1;
  puts(growing);

  int code = setjmp(escape);
  if (code < 3) leave(code + 1);

  struct timespec before, after;
  struct utsname names;
  clock_gettime(CLOCK_MONOTONIC, &before);
  nanosleep(&(struct timespec){0, 20000000}, 0);
  clock_gettime(CLOCK_MONOTONIC, &after);
  uname(&names);
  long slept = (after.tv_sec - before.tv_sec) * 1000000000 + after.tv_nsec - before.tv_nsec;
  printf("%d %d %d %d %s\n", code, slept >= 20000000, time(0) > 1600000000, clock() > 0, names.machine);
  return 42;
}
