/** The `.h` file: C99 and C++, with each function's shapes, layouts and buffers. */
import type { FunctionRole, Signature } from '../../compiler/interface.js';
import { limits } from '../../dsl/limits.js';
import type { TensorDeclaration } from '../../dsl/program.js';
import { bitsOf, isFloat } from '../../dsl/types.js';
import type { Build } from '../build.js';
import { commentLines, describeBuild } from './comments.js';
import { checkExportedName } from './names.js';
import { lengthSupport, printProbe, probeSupport } from './probe.js';
import { cParametersOf, resultTypeOf } from './prototypes.js';

const purposes: Readonly<Record<FunctionRole, string>> = {
  packed_size: 'How many bytes the packed constants take.',
  pack: 'Packs the constants, once for any number of calls. The originals are not needed afterwards.',
  workspace_size: 'How many bytes of workspace a call needs. With 0, the workspace may be NULL.',
  call: 'Runs the kernel.',
};

/** Each is stated if some parameter needs it. */
const layoutNotes: readonly (readonly [applies: (tensor: TensorDeclaration) => boolean, note: string])[] = [
  [({ isStrided }) => isStrided, 'A tensor with strides is a view: only its last axis must be dense.'],
  [
    ({ type }) => isFloat(type) && bitsOf(type) === 16,
    'f16 and bf16 tensors pass as void *: any two-byte type with those bits will do (_Float16, __bf16, uint16_t).',
  ],
  [
    ({ type }) => bitsOf(type) < 8,
    'Types narrower than a byte pass as void *, packed along the last axis with the first element in the low bits.\n' +
      '  Each row starts on a byte, so a stride must be a whole number of bytes.',
  ],
  [
    ({ isConst }) => isConst,
    'Packed data needs 16-byte alignment. It suits only this build at this vector length: do not store it.',
  ],
];

function rulesOf({ kernel }: Build): string {
  const parameters = [...kernel.tensors.values()].filter(({ role }) => role !== 'intermediate');
  const rules = [
    `Tensors are row-major and dense, and need only their element's alignment. Sizes run from 0 to ${limits.extent}.`,
    ...layoutNotes.filter(([applies]) => parameters.some(applies)).map(([, note]) => note),
    'Inputs may overlap each other. Outputs and the workspace overlap nothing.',
    'The workspace needs 16-byte alignment and may hold anything. Calls that run at once each need their own.',
    'The functions allocate nothing, keep no state and touch no byte outside their buffers.',
  ];
  return rules.map((rule) => `- ${rule}`).join('\n');
}

/** The names stand in comments, so that neither a keyword nor a caller's `#define N 64` can break the declaration. */
function declare(signature: Signature): string {
  const parameters = cParametersOf(signature);
  const column = parameters.reduce((longest, { type }) => Math.max(longest, type.length + 1), 0);
  const lines = parameters.map(({ type, name, meaning }, i) => {
    const written = `${type}${i + 1 < parameters.length ? ',' : ''}`;
    return `    ${written.padEnd(column)} // ${name}${meaning ? `: ${meaning}` : ''}\n`;
  });
  const list = lines.length > 0 ? `\n${lines.join('')}` : 'void';
  return `// ${purposes[signature.role]}\n${resultTypeOf(signature)} ${signature.symbol}(${list});`;
}

export function writeHeader(build: Build): string {
  checkExportedName(build.kernel);
  const guard = `ZATILE_KERNEL_${build.kernel.name}`;
  const needs = build.svl === undefined ? 'features' : 'features and the vector length';
  const parts = [
    commentLines(`${describeBuild(build)}\n\n${rulesOf(build)}`).join('\n'),
    `#ifndef ${guard}\n#define ${guard}`,
    '#include <stddef.h>\n#include <stdint.h>',
    '#ifdef __cplusplus\nextern "C" {\n#endif',
    ...build.signatures.map(declare),
    probeSupport,
    ...(build.svl === undefined ? [] : [lengthSupport()]),
    `// 1 if this CPU has the ${needs} above, else 0. Call the other functions only after a 1.\n${printProbe(build)}`,
    '#ifdef __cplusplus\n}\n#endif',
    '#endif',
  ];
  return `${parts.join('\n\n')}\n`;
}
