/** A kernel's functions in C's terms. */
import type { Parameter, Signature } from '../../compiler/interface.js';
import type { TensorDeclaration } from '../../dsl/program.js';
import { bitsOf, type ElementType, isFloat, isSigned } from '../../dsl/types.js';

export interface CParameter {
  readonly type: string;
  /** For comments only, where no keyword or macro can clash with it. */
  readonly name: string;
  readonly meaning?: string;
}

/** C has no one type for halves or packed codes, and `void *` takes whichever the caller uses. */
function elementTypeOf(type: ElementType): string {
  const bits = bitsOf(type);
  if (isFloat(type)) return { 64: 'double', 32: 'float' }[bits] ?? 'void';
  return bits < 8 ? 'void' : `${isSigned(type) ? '' : 'u'}int${bits}_t`;
}

function describeTensor({ type, shape, role, isInout }: TensorDeclaration): string {
  const use = isInout ? ', read and written' : role === 'output' ? ', written' : '';
  return `${shape.length === 0 ? `one ${type}` : `${type}[${shape.join(', ')}]`}${use}`;
}

function cParameter(parameter: Parameter, { role, symbol }: Signature): CParameter {
  switch (parameter.kind) {
    case 'dimension':
      return { type: 'size_t', name: parameter.name };
    case 'packed':
      return role === 'pack'
        ? { type: 'void *', name: 'packed', meaning: `${symbol}ed_size() bytes, written` }
        : { type: 'const void *', name: 'packed', meaning: `from ${symbol}_pack(), with the same sizes` };
    case 'workspace':
      return { type: 'void *', name: 'workspace', meaning: `${symbol}_workspace_size() bytes of scratch` };
    case 'stride': {
      const { tensor, axis } = parameter;
      const meaning = `elements from one index of axis ${axis} to the next`;
      return { type: 'size_t', name: `${tensor.name}_stride${axis}`, meaning };
    }
    case 'scalar': {
      const { name, type } = parameter.tensor;
      return { type: isFloat(type) ? elementTypeOf(type) : 'int64_t', name, meaning: type };
    }
    case 'tensor': {
      const { tensor } = parameter;
      const type = `${tensor.role === 'input' ? 'const ' : ''}${elementTypeOf(tensor.type)} *`;
      return { type, name: tensor.name, meaning: describeTensor(tensor) };
    }
  }
}

export const cParametersOf = (signature: Signature): CParameter[] =>
  signature.parameters.map((parameter) => cParameter(parameter, signature));

export const resultTypeOf = ({ role }: Signature): string => (role.endsWith('_size') ? 'size_t' : 'void');

/** With its parameters' names. */
export function printPrototype(signature: Signature): string {
  const parameters = cParametersOf(signature).map(({ type, name }) => `${type}${type.endsWith('*') ? '' : ' '}${name}`);
  return `${resultTypeOf(signature)} ${signature.symbol}(${parameters.join(', ') || 'void'});`;
}
