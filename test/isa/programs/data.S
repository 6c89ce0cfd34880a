// Data, padding and sections.
	.text
	nop
	.byte	1
	.p2align 4
	nop
	.p2align 6, , 8
	nop
	.balign	16, 0xee
	.align	2
	.data
bytes:	.byte	-128, 255, 'x', 0b101, 017, 1 < 2, 1 == 2, !0, 2 && 3, 0 || 0
	.hword	-1, 0x8000
	.short	1 + 2 * 3, 1 + 2 | 4, 7 % 4, -7 / 2
	.word	0xffffffff, -0x80000000, end - bytes, 10UL
	.long	. - bytes
	.quad	0xffffffffffffffff, -1 >> 60, 1 << 63
	.xword	bytes
	.float	1.5, -0.1, 1e-40, 3, inf, -inf, nan
	.double	0.1, -2.5e300, .5
	.ascii	"a;b // c", "\t\n\"\\\101\x41\0"
	.asciz	"/* é */", ""
	.zero	3
	.space	5, 0x5a
	.fill	3, 2, 0x1234
	.fill	2, 8, -1
	.fill	2
	.pushsection .rodata, "a"
	.p2align 3
inner:	.word	1
	.popsection
	.balign	8
end:	.byte	9
	.org	256, 1
	.section .text.cold, "ax", @progbits
	ret
	.previous
	.byte	10
	.section .note.GNU-stack, "", @progbits
