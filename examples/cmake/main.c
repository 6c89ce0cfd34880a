// Packs a layer's weights once, splits the rows of its input over threads, and checks the result against plain C.
#include "layer.h"
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>

enum { M = 150, K = 70, N = 90, THREADS = 2 };

static float X[M][K], W[K][N], bias[N], Y[M][N];
static void *packed;

typedef struct {
  size_t first, count;
} Rows;

// On AArch64, malloc gives the 16-byte alignment that packed data and workspaces need.
static void *allocate(size_t bytes) {
  void *memory = malloc(bytes);
  if (bytes > 0 && !memory) {
    perror("malloc");
    exit(1);
  }
  return memory;
}

// Threads share the packed weights, but each has its own workspace.
static void *compute(void *argument) {
  const Rows *rows = argument;
  void *workspace = allocate(layer_workspace_size(rows->count, K, N));
  layer(rows->count, K, N, X[rows->first], Y[rows->first], packed, workspace);
  free(workspace);
  return NULL;
}

// Small whole numbers, so that the sums are exact in any order.
static float draw(void) { return (float)(rand() % 17 - 8); }

static int count_mistakes(void) {
  int mistakes = 0;
  for (int m = 0; m < M; m++) {
    for (int n = 0; n < N; n++) {
      float sum = bias[n];
      for (int k = 0; k < K; k++) sum += X[m][k] * W[k][n];
      mistakes += Y[m][n] != (sum > 0 ? sum : 0);
    }
  }
  return mistakes;
}

int main(void) {
  if (!layer_supported()) {
    fputs("this CPU lacks the SME features that the kernel needs\n", stderr);
    return 2;
  }
  for (int n = 0; n < N; n++) bias[n] = draw();
  for (int k = 0; k < K; k++) {
    for (int n = 0; n < N; n++) W[k][n] = draw();
    for (int m = 0; m < M; m++) X[m][k] = draw();
  }

  packed = allocate(layer_packed_size(K, N));
  layer_pack(K, N, W[0], bias, packed);

  pthread_t threads[THREADS];
  Rows shares[THREADS];
  for (size_t i = 0; i < THREADS; i++) {
    size_t first = M * i / THREADS;
    shares[i] = (Rows){first, M * (i + 1) / THREADS - first};
    // Where no thread can be started, as under `zatile exec`, this one does the work.
    if (pthread_create(&threads[i], NULL, compute, &shares[i]) != 0) {
      compute(&shares[i]);
      threads[i] = pthread_self();
    }
  }
  for (size_t i = 0; i < THREADS; i++) {
    if (!pthread_equal(threads[i], pthread_self())) pthread_join(threads[i], NULL);
  }
  free(packed);

  int mistakes = count_mistakes();
  printf("%d of %d results are right\n", M * N - mistakes, M * N);
  return mistakes > 0;
}
