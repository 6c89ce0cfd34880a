/** Checks that each kernel's name can be a C function's, beside the helpers that are named after it. */
import type * as ast from '../ast.js';
import { type ErrorLog, locate } from '../diagnostics.js';

const helperSuffix = /_(supported|packed_size|pack|workspace_size)$/;

const reservedInC = new Set(
  `alignas alignof and asm auto bool break case catch char class const constexpr continue default delete do double
   else enum explicit export extern false float for friend goto if inline int int64_t long main mutable namespace new
   not nullptr operator or private protected public register restrict return short signed size_t sizeof static struct
   switch template this throw true try typedef typename typeof union unsigned using virtual void volatile while
   xor`.split(/\s+/),
);

export function checkKernelNames(names: readonly ast.Word[], log: ErrorLog): void {
  const first = new Map(names.toReversed().map((name) => [name.text, name.span]));
  for (const { text, span } of names) {
    const earlier = first.get(text) ?? span;
    const owner = text.replace(helperSuffix, '');
    if (earlier !== span) log.report(span, `kernel '${text}' is already defined, on line ${locate(earlier).line}`);
    else if (reservedInC.has(text)) log.report(span, `'${text}' is reserved in C or C++, so it cannot name a kernel`);
    else if (owner !== text && first.has(owner))
      log.report(span, `'${text}' is part of the C interface of kernel '${owner}'`, 'rename one of them');
  }
}
