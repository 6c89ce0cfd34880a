/* Macros of the assembler,
   and of the C preprocessor. */
#if defined(__APPLE__)
#  define SYMBOL(name) _##name
#elif defined __ELF__ && !defined(_WIN32) && (1 | 2 == 2) == 1
#  define SYMBOL(name) name
#else
#  error "an unknown target"
#endif
#define FUNCTION(name) \
	.globl SYMBOL(name); \
	SYMBOL(name):
#define JOIN(a, b) a ## b
#define REGISTER(number) JOIN(z, number)
#define FIRST 4
#define TEXT(words) #words
#define EACH(op, ...) op __VA_ARGS__
#define ALIAS REGISTER
#define BUMP(register) add register, register, #1
#ifndef FIRST
	not an instruction
#endif
# a comment, as in preprocessed output

.macro load first:req, base = x0, offset=0
	ld1w	{ z\first\().s }, p0/z, [\base, #\offset, mul vl]
.endm

.macro apply op, operands:vararg
	\op	\operands
.endm

.macro countdown from
	.if \from == 0
	.exitm
	.endif
	add	x0, x0, #\from
	countdown (\from - 1)
.endm

.macro spin register
.Lspin\@: subs \register, \register, #1
	b.ne	.Lspin\@
.endm

.macro choose kind, extra
	.ifc \kind, wide
	mov	x0, #1
	.elseif 2 > 3
	mov	x0, #2
	.else
	.ifnb \extra
	\extra
	.endif
	.endif
.endm

.macro define name, value
	.macro \name
	mov	w1, #\value
	.endm
.endm

FUNCTION(kernel)
	load	1
	load	2, x1, 3
	load	3 x2 1 + 1
	load	4, offset=-2
	apply	fmla, z0.s, p0/m, z1.s, z2.s
	countdown 3
	spin	x1
	spin	w2
	choose	wide
	choose	narrow, "add x1, x2, x3"
	choose	narrow
	define	seven, 7
	seven
	.purgem	seven
	mov	REGISTER(FIRST).d, ALIAS(5).d
	EACH(add, x0, x1, x2)
	BUMP(x9)
#undef FIRST
	.set	FIRST, 0
	.rept	3
	.irp	tile, za0h.s, za1v.s
	mova	z0.s, p0/m, \tile[w12, FIRST]
	.endr
	.set	FIRST, FIRST + 1
	.endr
	.irpc	digit, 135
	dup	z\digit\().b, #\digit
	.endr
	.ifdef	kernel
	ret
	.endif
	.ifndef	absent
	.asciz	TEXT(a "b")
	.endif
