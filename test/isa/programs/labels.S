// Labels, symbols, addresses and literals.
	.arch armv9-a+sme2
	.text
	.globl	entry
	.type	entry, %function
	.equ	ROWS, 4 * (3 + 1)
stride = ROWS << 2 | 1
count	.req x3
sum	.req z16
lanes	.req v2
alias	.req count

entry:	.cfi_startproc
	mov	count, #ROWS ; add alias, COUNT, stride & ~1 /* two on a line */ ; nop
1:	subs	count, count, 1
	b.ne	1b
	cbz	x0, 1f
	fadd	sum.s, sum.s, z1.s
	mov	lanes.s[1], w0
	.unreq	count
1:	tbnz	w1, #3, .Lfar
0:	bl	later
	b	0b
	b	. + 8
	adr	x0, table + 4
	adrp	x1, table
	add	x1, x1, :lo12:table
	ldr	x2, [x1, :lo12:table]
	ldr	q0, [x1, #:lo12:table+16]
	movz	x4, #:abs_g1:table
	movk	x4, #:abs_g0_nc:table
	ldr	w5, near
	ldr	x0, =0x1234
	ldr	x0, =0x12340000
	ldr	w0, =0xffff0000
	ldr	x0, =0
	ldr	w6, =0x12345678
	ldr	x6, =0x123456789abcdef0
	ldr	x7, =0x123456789abcdef0
	ldr	x8, =-1
	ldr	x9, =table
	mov	w0, #'a'
	mov	w0, '\n'
	add	x0, x0, #(near - entry)
	ret
	.ltorg
near:	.word	7
	.cfi_endproc
	.size	entry, . - entry

	.set	step, 1
later:	add	x0, x0, step
	.set	step, step + 1
	add	x0, x0, step
	ldr	x1, =table + 8
	.p2align 5
.Lfar:	SMSTART
	FMOPA	ZA0.S, P0/M, P1/M, Z0.S, Z1.S
	ld1w	{z0.s-z3.s},pn8/z,[x0,x1,lsl 2]
	ld1d	z0.d, p0/z, [x0, x1, lsl #step + 1]
	shll	v0.4s, v1.4h, #0x10
	.inst	0xd503467f, 0xd65f03c0

	.section .rodata, "a"
	.balign	16
table:	.quad	entry, later - entry, 1f - table, 0
1:
