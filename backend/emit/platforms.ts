/**
 * What lets one `.S` file serve ELF, Mach-O and COFF. The assembler picks the platform, by comparing what the C
 * preprocessor made of a name, so a bare `as` that runs no preprocessor still gets a right ELF file.
 */

const [landingPads, guardedCallStack] = [1, 4];
/** In words: a GNU note that holds GNU_PROPERTY_AARCH64_FEATURE_1_AND. */
export const propertyNote: readonly number[] = [4, 16, 5, 0x554e47, 0xc0000000, 4, landingPads | guardedCallStack, 0];

/** Starts with the L that makes a label private in Mach-O. Elsewhere the preprocessor turns it into `.L`. */
export const localPrefix = 'LOCAL';

export const ifApple = '.ifc __APPLE__,1';

/** Files may be joined end to end, so the definitions guard against a second copy. */
export const opening = `#if defined(__arm64ec__) || (defined(__aarch64__) && (defined(__ILP32__) || defined(__AARCH64EB__)))
#error "zatile's kernels need the ordinary 64-bit little-endian ABI"
#elif defined(__aarch64__)

// Platforms: ELF, unless the C preprocessor turns __APPLE__ or _WIN32 into 1.
#if !defined(__APPLE__)
#define ${localPrefix} .L
#endif
.ifndef ${localPrefix}.defined
.set ${localPrefix}.defined, 1
.macro on_windows line:vararg
  .ifc _WIN32,1
    \\line
  .endif
.endm
.macro on_unix line:vararg
  .ifnc _WIN32,1
    \\line
  .endif
.endm
.macro on_elf line:vararg
  .ifnc __APPLE__,1
    on_unix \\line
  .endif
.endm
.macro export name
  ${ifApple}
    .globl _\\name
    _\\name:
  .else
    .globl \\name
  .endif
  .ifc _WIN32,1
    .def \\name
    .scl 2
    .type 32
    .endef
  .endif
  on_elf .type \\name, %function
.endm
// The code has BTI landing pads, and suits a guarded call stack.
on_elf .section .note.gnu.property, "a", %note
on_elf .p2align 3
on_elf .long ${propertyNote.map((word) => (word > 16 ? `0x${word.toString(16)}` : word)).join(', ')}
.endif`;

/** On another architecture the file is empty but for this, so that a build for several needs no special case. */
export const closing = `#endif
#if defined(__ELF__)
.section .note.GNU-stack, "", %progbits
#endif`;
