// Compiled with `clang -S`, to check that a compiler's output assembles.
#include <arm_sme.h>

static const float weights[8] = {1.5f, 2, 3, 5, 8, 13, 21, 34};
static int calls;
const char *const greeting = "tile\n";

__arm_locally_streaming void scale(float *to, const float *from, long count) {
  for (long i = 0; i < count; i += 2 * svcntw()) {
    svcount_t active = svwhilelt_c32(i, count, 2);
    svfloat32x2_t pair = svld1_x2(active, from + i);
    svst1(active, to + i, svmax(pair, svdup_f32(weights[count & 7])));
  }
}

void multiply(float *c, const float *a, const float *b, long depth) __arm_streaming __arm_inout("za") {
  svbool_t all = svptrue_b32();
  svzero_za();
  for (long k = 0; k < depth; k++) svmopa_za32_m(0, all, all, svld1_vnum(all, a, k), svld1_vnum(all, b, k));
  for (unsigned row = 0; row < svcntw(); row++) svst1_hor_za32(0, row, all, c + row * svcntw());
}

double choose(int which, double x, const short *values) {
  switch (which + calls++) {
    case 0: return x * 0.123456789;
    case 1: return x / 3;
    case 2: return x * x + 1;
    case 3: return -x;
    case 4: for (int i = 0; i < 100; i++) which += values[i] * i;
  }
  return which;
}
