// Stands between a C caller and a kernel's function: sets the state in `state_before`, and records `state_after`.
// It never moves SP, so stack arguments pass through.
.arch armv9-a+sme

.macro address register, symbol
  adrp \register, \symbol
  add \register, \register, :lo12:\symbol
.endm

// X18-X29 and D8-D15, at X9.
.macro registers op
  \op x18, x19, [x9]
  \op x20, x21, [x9, #16]
  \op x22, x23, [x9, #32]
  \op x24, x25, [x9, #48]
  \op x26, x27, [x9, #64]
  \op x28, x29, [x9, #80]
  \op d8, d9, [x9, #96]
  \op d10, d11, [x9, #112]
  \op d12, d13, [x9, #128]
  \op d14, d15, [x9, #144]
.endm

.macro all_of_za op, symbol
  address x10, \symbol
  rdsvl x11, #1
  mov w12, #0
1:
  \op za[w12, 0], [x10]
  add x10, x10, x11
  add w12, w12, #1
  cmp w12, w11
  b.lo 1b
.endm

.text
.globl streaming_bytes
streaming_bytes:
  rdsvl x0, #1
  ret

.globl checked_call
checked_call:
  address x9, own_state
  registers stp
  str x30, [x9, #160]
  address x9, za_block
  ldr x9, [x9]
  cbz x9, 2f
  smstart za
  all_of_za ldr, za_before
  msr tpidr2_el0, x9
2:
  address x9, state_before
  registers ldp
  mov x10, sp
  str x10, [x9, #160]
  ldp x10, x11, [x9, #168]
  msr fpcr, x10
  msr fpsr, x11
  address x9, checked_target
  ldr x9, [x9]
  blr x9

  address x9, state_after
  registers stp
  mov x10, sp
  mrs x11, fpcr
  stp x10, x11, [x9, #160]
  mrs x10, fpsr
  mrs x11, svcr
  stp x10, x11, [x9, #176]
  mrs x10, tpidr2_el0
  str x10, [x9, #192]
  tbz x11, #1, 3f
  all_of_za str, za_after
3:
  msr tpidr2_el0, xzr
  smstop
  msr fpcr, xzr
  address x9, state_before
  ldr x10, [x9, #160]
  mov sp, x10
  address x9, own_state
  registers ldp
  ldr x30, [x9, #160]
  ret

.bss
.p2align 4
own_state: .zero 168

.section .note.GNU-stack, "", %progbits
