// Moves `state` (see runner.c) into the registers, runs the word in `slot`, and moves the registers back.
  .arch armv9-a+sme2
  .equ AT_NZCV, 0x100
  .equ AT_FPSR, 0x108
  .equ AT_SVCR, 0x10c
  .equ AT_HAS_SVE, 0x11c
  .equ AT_SIGNAL, 0x124
  .equ AT_VECTORS, 0x140

.macro address register, symbol
  adrp \register, \symbol
  add \register, \register, :lo12:\symbol
.endm

.macro each_pair op, base
  \op x2, x3, [\base, 16]
  \op x4, x5, [\base, 32]
  \op x6, x7, [\base, 48]
  \op x8, x9, [\base, 64]
  \op x10, x11, [\base, 80]
  \op x12, x13, [\base, 96]
  \op x14, x15, [\base, 112]
  \op x16, x17, [\base, 128]
  \op x18, x19, [\base, 144]
  \op x20, x21, [\base, 160]
  \op x22, x23, [\base, 176]
  \op x24, x25, [\base, 192]
  \op x26, x27, [\base, 208]
  \op x28, x29, [\base, 224]
.endm

// With `op` as ldr or str, x0 at the state and w1 as SVCR. FFR exists only beside SVE.
.macro move_vectors op
  add x2, x0, AT_VECTORS
  ldr w3, [x0, AT_HAS_SVE]
  cbnz w3, 1f
  tbnz w1, 0, 1f
  .irp n, 0,1,2,3,4,5,6,7,8,9,10,11,12,13,14,15,16,17,18,19,20,21,22,23,24,25,26,27,28,29,30,31
  \op q\n, [x2], 16
  .endr
  add x2, x2, 3 * 16
  b 4f
1:
  .irp n, 0,1,2,3,4,5,6,7,8,9,10,11,12,13,14,15,16,17,18,19,20,21,22,23,24,25,26,27,28,29,30,31
  \op z\n, [x2, \n, mul vl]
  .endr
  addvl x2, x2, 16
  addvl x2, x2, 16
  .ifc \op, ldr
  cbz w3, 2f
  ldr p0, [x2, 16, mul vl]
  wrffr p0.b
  .endif
2:
  .irp n, 0,1,2,3,4,5,6,7,8,9,10,11,12,13,14,15
  \op p\n, [x2, \n, mul vl]
  .endr
  .ifc \op, str
  cbz w3, 3f
  rdffr p0.b
  str p0, [x2, 16, mul vl]
  .endif
3:
  addvl x2, x2, 3
4:
  tbz w1, 1, 6f
  \op zt0, [x2]
  add x2, x2, 64
  rdsvl x3, 1
  mov w12, 0
5:
  \op za[w12, 0], [x2]
  add x2, x2, x3
  add w12, w12, 1
  cmp w12, w3
  b.lo 5b
6:
.endm

  .section .slot, "awx"
  .global slot
slot:
  nop
  b after_slot

  // At a fixed address, so that the branch above is a known word.
  .section .after_slot, "ax"
after_slot:
  msr tpidr_el0, x0
  address x0, state
  each_pair stp, x0
  mrs x2, tpidr_el0
  stp x2, x1, [x0]
  mov x1, sp
  stp x30, x1, [x0, 240]
  mrs x1, nzcv
  lsr x1, x1, 28
  mrs x2, fpcr
  add x3, x0, AT_NZCV
  stp w1, w2, [x3]
  mrs x2, fpsr
  mrs x1, svcr
  stp w2, w1, [x3, 8]
  move_vectors str
finish:
  smstop
  address x0, caller
  each_pair ldp, x0
  ldp x30, x1, [x0]
  mov sp, x1
  ret

  // It never returns to the kernel: the signal is not blocked, and its stack is simply left.
  .global on_signal
on_signal:
  address x1, state
  str w0, [x1, AT_SIGNAL]
  b finish

  .global run_slot
run_slot:
  address x0, caller
  each_pair stp, x0
  mov x1, sp
  stp x30, x1, [x0]
  address x0, state
  ldr w1, [x0, AT_SVCR]
  msr svcr, x1
  move_vectors ldr
  add x3, x0, AT_NZCV
  ldp w1, w2, [x3]
  lsl x1, x1, 28
  msr nzcv, x1
  msr fpcr, x2
  ldr w1, [x0, AT_FPSR]
  msr fpsr, x1
  ldp x30, x1, [x0, 240]
  mov sp, x1
  each_pair ldp, x0
  ldp x0, x1, [x0]
  b slot

  .bss
  .balign 16
caller:
  .zero 256
