/** The C interface of a kernel: its functions, and their parameters in order. */
import type { Kernel, TensorDeclaration } from '../dsl/program.js';

/** `name` is the variable that holds it in the IRs. Those that the source does not spell start with `$`. */
export type Parameter = { readonly name: string } & (
  | { readonly kind: 'dimension' | 'packed' | 'workspace' }
  | { readonly kind: 'tensor' | 'scalar'; readonly tensor: TensorDeclaration }
  | { readonly kind: 'stride'; readonly tensor: TensorDeclaration; readonly axis: number }
);

export type FunctionRole = 'packed_size' | 'pack' | 'workspace_size' | 'call';

export interface Signature {
  readonly role: FunctionRole;
  readonly symbol: string;
  readonly parameters: readonly Parameter[];
}

export const packedName = '$packed';
export const workspaceName = '$workspace';
export const strideName = (tensor: string, axis: number): string => `$${tensor}.stride${axis}`;
export const parameterName = (tensor: string): string => `$${tensor}$`;

function parametersOf(tensor: TensorDeclaration): Parameter[] {
  const name = parameterName(tensor.name);
  if (tensor.role === 'input' && tensor.shape.length === 0) return [{ kind: 'scalar', name, tensor }];
  const axes = tensor.isStrided ? [...tensor.shape.keys()].slice(0, -1) : [];
  const strides = axes.map(
    (axis): Parameter => ({ kind: 'stride', name: strideName(tensor.name, axis), tensor, axis }),
  );
  return [{ kind: 'tensor', name, tensor }, ...strides];
}

const constTensors = (kernel: Kernel): TensorDeclaration[] =>
  [...kernel.tensors.values()].filter(({ isConst }) => isConst);

export const constDimensions = (kernel: Kernel): string[] =>
  kernel.dimensions.filter((name) => constTensors(kernel).some(({ shape }) => shape.includes(name)));

export function signaturesOf(kernel: Kernel): Signature[] {
  const sizes = (names: readonly string[]): Parameter[] => names.map((name) => ({ kind: 'dimension', name }));
  const signature = (role: FunctionRole, parameters: readonly Parameter[]): Signature => ({
    role,
    symbol: role === 'call' ? kernel.name : `${kernel.name}_${role}`,
    parameters,
  });
  const constants = constTensors(kernel).flatMap(parametersOf);
  const live = [...kernel.tensors.values()].filter(({ isConst, role }) => !isConst && role !== 'intermediate');
  const [all, ahead] = [sizes(kernel.dimensions), sizes(constDimensions(kernel))];
  const packed: Parameter[] = constants.length > 0 ? [{ kind: 'packed', name: packedName }] : [];
  return [
    ...(constants.length > 0
      ? [signature('packed_size', ahead), signature('pack', [...ahead, ...constants, ...packed])]
      : []),
    signature('workspace_size', all),
    signature('call', [...all, ...live.flatMap(parametersOf), ...packed, { kind: 'workspace', name: workspaceName }]),
  ];
}
