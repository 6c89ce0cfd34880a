// A tiny kernel switches between two EL0 tasks that have different streaming vector lengths and keep
// live data in Z, P, ZA and ZT0. SME is off for a task until its first use traps.
//
//   clang --target=aarch64-none-elf -march=armv9-a+sme2 -fuse-ld=lld -nostdlib -static \
//     -Wl,--image-base=0x40200000 two-tasks.S -o two-tasks
//   zatile exec --system two-tasks

        .equ CALL_YIELD, 0
        .equ CALL_EXIT, 1               // x0 and x1 are the task's results
        .equ CLASS_SVC, 0x15
        .equ ESR_SME_DISABLED, 0x76000000
        .equ EZT0, 1 << 30
        .equ SME_FOR_KERNEL, 0x1300000  // CPACR_EL1: FPEN = 3, SMEN = 1
        .equ SME_FOR_ALL, 0x3300000     // SMEN = 3

// A task's record. It starts with X0 to X30, and has room for a vector length of 512 bits.
        .equ TASK_SP, 248
        .equ TASK_ELR, 256              // and SPSR
        .equ TASK_SMCR, 272
        .equ TASK_CPACR, 280
        .equ TASK_SVCR, 288             // and TPIDR2_EL0
        .equ TASK_FPSR, 304             // and FPCR
        .equ TASK_OTHER, 320
        .equ TASK_NAME, 328
        .equ TASK_DONE, 336
        .equ TASK_ZT0, 384
        .equ TASK_P, TASK_ZT0 + 64
        .equ TASK_Z, TASK_P + 16 * 8
        .equ TASK_ZA, TASK_Z + 32 * 64
        .equ TASK_BYTES, TASK_ZA + 64 * 64

// Firmware, at EL3: let the lower levels have all of SME, then start the kernel at secure EL1.
        .text
        .globl _start
_start: mov     x0, #1 << 12            // CPTR_EL3.ESM
        msr     cptr_el3, x0
        isb
        ldr     x0, =EZT0 | 15
        msr     smcr_el3, x0
        ldr     x0, =(1 << 41) | (1 << 10) | 0x30       // SCR_EL3.EnTP2 and RW
        msr     scr_el3, x0
        adr     x0, kernel
        msr     elr_el3, x0
        mov     x0, #0x3c5              // EL1 with its own stack pointer, and interrupts masked
        msr     spsr_el3, x0
        eret

// The kernel. Its stack pointer is always the record of the current task.
kernel: adr     x0, vectors
        msr     vbar_el1, x0
        mrs     x0, sctlr_el1
        orr     x0, x0, #1 << 60        // EnTP2
        msr     sctlr_el1, x0
        adr     x0, task_a
        mov     sp, x0
        b       switch_in

// `op` is ldr or str. The lengths are the task's own, as SMCR_EL1 is while this runs.
        .macro  transfer_sme op
        ldr     x1, [sp, #TASK_SVCR]
        tbz     x1, #0, 1f
        add     x0, sp, #TASK_Z
        .irp    n, 0,1,2,3,4,5,6,7,8,9,10,11,12,13,14,15,16,17,18,19,20,21,22,23,24,25,26,27,28,29,30,31
        \op     z\n, [x0, #\n, mul vl]
        .endr
        add     x0, sp, #TASK_P
        .irp    n, 0,1,2,3,4,5,6,7,8,9,10,11,12,13,14,15
        \op     p\n, [x0, #\n, mul vl]
        .endr
1:      tbz     x1, #1, 3f
        add     x0, sp, #TASK_ZT0
        \op     zt0, [x0]
        add     x0, sp, #TASK_ZA
        rdsvl   x1, #1
        mov     w12, #0
2:      \op     za[w12, 0], [x0]
        add     x0, x0, x1
        add     w12, w12, #1
        cmp     w12, w1
        b.lo    2b
3:
        .endm

        .macro  transfer_general op
        .irp    n, 0,1,2,3,4,5,6,7,8,9,10,11,12,13,14,15,16,17,18,19,20,21,22,23,24,25,26,27,28,29,30
        \op     x\n, [sp, #8 * \n]
        .endr
        .endm

from_task:
        transfer_general str
        mrs     x0, sp_el0
        mrs     x1, elr_el1
        mrs     x2, spsr_el1
        str     x0, [sp, #TASK_SP]
        stp     x1, x2, [sp, #TASK_ELR]
        mrs     x0, esr_el1
        ldr     x1, =ESR_SME_DISABLED
        cmp     x0, x1
        b.eq    first_use
        lsr     x1, x0, #26
        cmp     x1, #CLASS_SVC
        b.ne    panic
        tst     x0, #CALL_EXIT
        b.ne    exit_task

// These tasks use the vector registers in streaming mode only, so there is no Neon state to keep.
switch_out:
        mrs     x0, svcr
        mrs     x1, tpidr2_el0
        mrs     x2, fpsr
        mrs     x3, fpcr
        stp     x0, x1, [sp, #TASK_SVCR]
        stp     x2, x3, [sp, #TASK_FPSR]
        transfer_sme str
        smstop                          // so that nothing leaks to the other task, whatever its length
        ldr     x0, [sp, #TASK_OTHER]
        ldr     x1, [x0, #TASK_DONE]
        cbnz    x1, switch_in
        mov     sp, x0

switch_in:
        ldr     x0, [sp, #TASK_CPACR]
        msr     cpacr_el1, x0
        isb
        ldr     x0, [sp, #TASK_SMCR]
        msr     smcr_el1, x0
        ldp     x0, x1, [sp, #TASK_SVCR]
        msr     svcr, x0
        msr     tpidr2_el0, x1
        isb
        transfer_sme ldr
        ldp     x2, x3, [sp, #TASK_FPSR]
        msr     fpsr, x2
        msr     fpcr, x3
resume: ldr     x0, [sp, #TASK_SP]
        ldp     x1, x2, [sp, #TASK_ELR]
        msr     sp_el0, x0
        msr     elr_el1, x1
        msr     spsr_el1, x2
        transfer_general ldr
        eret

// The instruction that trapped runs again.
first_use:
        mov     x0, #SME_FOR_ALL
        str     x0, [sp, #TASK_CPACR]
        msr     cpacr_el1, x0
        ldr     x1, [sp, #TASK_NAME]
        bl      print
        adr     x1, first_use_text
        bl      print
        b       resume

exit_task:
        ldr     x1, [sp, #TASK_NAME]
        bl      print
        ldr     x2, [sp, #0]
        bl      print_number
        adr     x1, sum_text
        bl      print
        ldr     x2, [sp, #8]
        bl      print_number
        adr     x1, newline
        bl      print
        mov     x0, #1
        str     x0, [sp, #TASK_DONE]
        ldr     x0, [sp, #TASK_OTHER]
        ldr     x0, [x0, #TASK_DONE]
        cbz     x0, switch_out
        adr     x1, success
        b       exit
panic:  adr     x1, failure
exit:   mov     x0, #0x18               // SYS_EXIT
        hlt     #0xf000

// Prints x2 in decimal.
print_number:
        adr     x1, digits_end
        mov     x3, #10
1:      udiv    x4, x2, x3
        msub    x5, x4, x3, x2
        add     x5, x5, #'0'
        strb    w5, [x1, #-1]!
        mov     x2, x4
        cbnz    x2, 1b
// Prints the text at x1.
print:  mov     x0, #4                  // SYS_WRITE0
        hlt     #0xf000
        ret

// Both tasks run this, with their own weight in w0. Three times they look it up in ZT0, add it to
// every element of a tile, and yield. They end with their vector length and the sum of the tile.
task:   smstart                         // the first use
        ptrue   p0.s
        dup     z0.s, w0
        st1w    {z0.s}, p0, [sp]
        ldr     zt0, [sp]
        dup     z1.b, #0x55             // every index is 1
        mov     w19, #3
1:      luti2   z0.s, zt0, z1[0]
        addha   za3.s, p0/m, p0/m, z0.s
        svc     #CALL_YIELD
        subs    w19, w19, #1
        b.ne    1b
        cntw    x12
        mov     x1, #0
2:      sub     w12, w12, #1
        mov     z0.s, p0/m, za3h.s[w12, 0]
        uaddv   d0, p0, z0.s
        fmov    x2, d0
        add     x1, x1, x2
        cbnz    w12, 2b
        rdsvl   x0, #8
        smstop
        svc     #CALL_EXIT
        .ltorg

        .balign 2048
vectors:
        .rept   8                       // from EL1 itself
        .balign 128
        b       panic
        .endr
        .balign 128                     // synchronous, from EL0
        b       from_task

        .macro  task_record label, other, weight, bits
        .balign 16
\label\()_stack:
        .space  64
\label: .quad   \weight
        .space  TASK_SP - 8
        .quad   \label\()_stack, task, 0, EZT0 | (\bits / 128 - 1), SME_FOR_KERNEL
        .space  TASK_OTHER - TASK_SVCR
        .quad   \other, \label\()_name
        .space  TASK_BYTES - TASK_DONE
        .endm

        .data
        task_record task_a, task_b, 5, 256
        task_record task_b, task_a, 7, 512
success:        .quad   0x20026, 0      // the application has ended, and its status
failure:        .quad   0x20026, 1
task_a_name:    .asciz  "task A: "
task_b_name:    .asciz  "task B: "
first_use_text: .asciz  "SME enabled on first use\n"
sum_text:       .asciz  " bits, tile sum "
newline:        .asciz  "\n"
                .space  20
digits_end:     .byte   0
