/** A short program that takes `zatile exec` through all its tiers, so that the build can keep V8's code for them. */
import { dataAddress, executable } from '../test/support/executables.js';

export const execSample = (): Uint8Array =>
  executable(`
  mov x1, #${dataAddress}; mov x2, #400; dup v0.16b, w2
  scalar: stp q0, q0, [x1]; ldp x3, x4, [x1]; ldrb w5, [x1, x2]; str x3, [sp, #-16]!; ldr x3, [sp], #16
  madd x3, x3, x4, x5; and x4, x3, #255; orr x4, x4, x3, lsl #2; ubfx x5, x4, #1, #3; movk x5, #1, lsl #16
  cmp x4, x5; ccmp x3, #1, #0, ne; csel x3, x4, x5, lo; adr x6, leaf; bl leaf; tbnz x2, #40, scalar
  subs x2, x2, #1; b.ne scalar

  smstart; mov x2, #100; mov w12, #0; mov w8, #0; ptrue p0.b; ptrue pn8.b; zero {za}; ldr zt0, [x1]
  streaming: whilelt p1.s, xzr, x2; whilelt pn9.s, xzr, x2, vlx4; cntw x3; addvl x4, x1, #1
  ld1w {z0.s-z3.s}, pn9/z, [x1]; ld1w {z4.s}, p1/z, [x1]; ld1rw {z5.s}, p0/z, [x1]; ld1rqb {z6.b}, p0/z, [x1]
  fmopa za0.s, p0/m, p1/m, z0.s, z1.s; fmopa za1.s, p0/m, p0/m, z0.h, z1.h
  bfmopa za2.s, p0/m, p0/m, z0.h, z1.h; smopa za3.s, p0/m, p0/m, z0.b, z1.b
  luti4 {z8.b-z9.b}, zt0, z0[0]; sdot za.s[w8, 0, vgx4], {z0.b-z3.b}, z6.b[0]; fmla za.s[w8, 0, vgx4], {z0.s-z3.s}, z5.s
  mov za0h.s[w12, 0:3], {z0.s-z3.s}; mov {z12.s-z15.s}, za0v.s[w12, 0:3]; zip {z16.s-z19.s}, {z12.s-z15.s}
  fclamp {z16.s-z19.s}, z4.s, z5.s; fmul z7.s, z4.s, z5.s; fcvtzs z7.s, p0/m, z7.s; scvtf z7.s, p0/m, z7.s
  add z7.s, z7.s, z4.s; mov z7.s, w3; st1w {z16.s-z19.s}, pn8, [x1]; st1w {z7.s}, p1, [x4]
  sub x2, x2, #1; cbnz x2, streaming
  smstop; mov x0, #0; exit
  leaf: ret`);
