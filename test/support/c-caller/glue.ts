/** The C that joins the generic caller to one kernel's header, so that clang passes the arguments. */
import type { Build } from '../../../backend/index.js';
import type { FunctionRole, Parameter } from '../../../compiler/interface.js';
import { isFloat } from '../../../dsl/types.js';

/** Every parameter that the test supplies, once, in the order of the slots. */
export function givenParameters({ signatures }: Build): Parameter[] {
  const all = signatures.flatMap(({ parameters }) => parameters);
  const given = all.filter(({ kind }) => kind !== 'packed' && kind !== 'workspace');
  return [...new Map(given.map((parameter) => [parameter.name, parameter])).values()];
}

export function writeGlue(build: Build): string {
  const places = new Map(givenParameters(build).map(({ name }, i) => [name, i]));
  const argument = (parameter: Parameter): string => {
    const { kind, name } = parameter;
    if (kind === 'packed' || kind === 'workspace') return `slots[${kind.toUpperCase()}].pointer`;
    const float = parameter.kind === 'scalar' && isFloat(parameter.tensor.type) ? parameter.tensor.type : undefined;
    return `slots[FIRST_GIVEN + ${places.get(name)}].${float ?? (kind === 'tensor' ? 'pointer' : 'integer')}`;
  };
  const call = (role: FunctionRole, wrapper = 'CHECKED'): string | undefined => {
    const signature = build.signatures.find((candidate) => candidate.role === role);
    return signature && `${wrapper}(${signature.symbol})(${signature.parameters.map(argument).join(', ')})`;
  };
  const checked = (role: FunctionRole): string => {
    const text = call(role);
    const [type, keep, give] = role.endsWith('_size') ? ['size_t', 'bytes = ', 'return bytes;'] : ['void', '', ''];
    const body = text ? `${keep}${text}; check_convention();` : '';
    return `${type} glue_${role}(const Slot *slots) { size_t bytes = 0; ${body} ${give} }`;
  };
  return [
    '#include "caller.h"',
    '#include "kernel.h"',
    `int glue_supported(void) { return ${build.kernel.name}_supported(); }`,
    ...(['packed_size', 'workspace_size', 'pack', 'call'] as const).map(checked),
    `void glue_repeat(const Slot *slots, uint64_t count) { REGION(do ${call('call', '')}; while (--count)); }`,
    '',
  ].join('\n');
}
