/* Kernels in ACLE intrinsics. SME2 is used if it is enabled. */
#include <arm_sme.h>
#include <stdio.h>
#include <stdlib.h>

enum { M = 37, N = 45, K = 24 };
static float a[K * M], b[K * N], c[M * N];
static int8_t bytes[2048];
static int32_t sums[4096];

static void show(const char *name, const void *data, size_t size) {
  unsigned hash = 0;
  for (size_t i = 0; i < size; i++) hash = hash * 31 + ((const unsigned char *)data)[i];
  printf("%s %08x\n", name, hash);
}

__arm_locally_streaming __arm_new("za") __attribute__((noinline)) static void multiply(void) {
  for (int m = 0; m < M; m += svcntw())
    for (int n = 0; n < N; n += svcntw()) {
      svbool_t rows = svwhilelt_b32(m, M), columns = svwhilelt_b32(n, N);
      svzero_za();
      for (int k = 0; k < K; k++) svmopa_za32_m(1, rows, columns, svld1(rows, a + k * M + m), svld1(columns, b + k * N + n));
      for (int row = 0; row < svcntw() && m + row < M; row++) svst1_hor_za32(1, row, columns, c + (m + row) * N + n);
    }
}

/* The calls in the middle leave streaming mode, and the one with a ZA of its own commits the lazy save. */
__arm_locally_streaming __arm_new("za") static void integers(void) {
  svbool_t all = svptrue_b8();
  for (int k = 0; k < 4; k++) svmopa_za32_m(0, all, all, svld1(all, bytes + 256 * k), svld1(all, bytes + 1024 + k));
  multiply();
  show("f32", c, sizeof c);
  fflush(stdout);
  for (int column = 0; column < svcntw(); column++) svst1_ver_za32(0, column, svptrue_b8(), sums + column * svcntw());
}

#ifdef __ARM_FEATURE_SME2
__arm_locally_streaming __arm_new("za", "zt0") static void vector_groups(void) {
  svcount_t all = svptrue_c8();
  svldr_zt(0, bytes + 100);
  svint8x2_t weights = svluti4_lane_zt_s8_x2(0, svld1(svptrue_b8(), (uint8_t *)bytes), 0);
  svdot_lane_za32_vg1x2(3, weights, svld1rq(svptrue_b8(), bytes + 7), 1);
  svst1(svptrue_c32(), sums, svread_za32_s32_vg1x2(3));
  svmla_za32_vg1x4(0, svld1_x4(svwhilelt_c32((int64_t)0, (int64_t)K * M - 800, 4), a), svdup_f32(1.5f));
  svst1(all, c, svclamp(svread_za32_f32_vg1x4(0), svdup_f32(-0.5f), svdup_f32(0.25f)));
}
#endif

int main(void) {
  for (int i = 0; i < K * M; i++) a[i] = rand() / (float)RAND_MAX - 0.5f;
  for (int i = 0; i < K * N; i++) b[i] = rand() / (float)RAND_MAX - 0.5f;
  for (int i = 0; i < sizeof bytes; i++) bytes[i] = rand();
  integers();
  show("i8", sums, sizeof sums);
  printf("%ld %g %g\n", svcntsb(), c[0], c[M * N - 1]);
#ifdef __ARM_FEATURE_SME2
  vector_groups();
  show("dot", sums, sizeof sums);
  show("mla", c, sizeof c);
#endif
}
