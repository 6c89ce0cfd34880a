// The routines of the SME calling convention, which older C libraries lack. They may change only X14 to X17.
  .macro routine name
  .global \name
  .variant_pcs \name
\name:
  .endm

  .macro each_saved_row instruction, block
  ldr x16, [\block]
  ldrh w14, [\block, #8]
  mov w15, #0
1:
  \instruction za[w15, 0], [x16]
  addsvl x16, x16, #1
  add w15, w15, #1
  cmp w15, w14
  b.lo 1b
  .endm

routine __arm_tpidr2_save
  mrs x17, tpidr2_el0
  each_saved_row str, x17
  ret

routine __arm_tpidr2_restore
  each_saved_row ldr, x0
  ret

routine __arm_sme_state
  mrs x0, svcr
  orr x0, x0, #0xc000000000000000
  mrs x1, tpidr2_el0
  ret

routine __arm_get_current_vg
  mrs x0, svcr
  and x0, x0, #1
  cbz x0, 1f
  cntd x0
1:
  ret
