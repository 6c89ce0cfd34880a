/** Brings a tensor to the type that a kernel declares for it. */
import { convertValue } from '../dsl/numbers.js';
import { elementReader, indicesAt, type Tensor, tensorOf } from '../dsl/tensor.js';
import { bitsOf, type ElementType } from '../dsl/types.js';
import { InputError } from './errors.js';

/** `storedAs` is the file's own name for a type that the language lacks. */
export type GivenTensor = Tensor & { readonly storedAs?: string };

/** Unless `mayRound`, every value must survive. */
export function convertTensor(name: string, given: GivenTensor, type: ElementType, mayRound: boolean): Tensor {
  if (given.type === type) return given;
  // NumPy has no bf16, so its bits travel as uint16.
  if (given.type === 'u16' && type === 'bf16') return { ...given, type };
  const read = elementReader(given);
  return tensorOf(type, given.shape, (position) => {
    const value = read(position);
    const converted = convertValue(value, type);
    const isExact = Number.isNaN(value) ? Number.isNaN(converted) : value <= converted && converted <= value;
    if (isExact || mayRound) return converted;
    const place = given.shape.length > 0 ? ` at [${indicesAt(given.shape, position).join(', ')}]` : '';
    const packed =
      given.type === 'u8' && bitsOf(type) < 8 ? '; if the bytes are packed, give the sizes with --shape' : '';
    throw new InputError(
      `'${name}' is declared ${type} but given as ${given.storedAs ?? given.type}, and ${value}${place} would become ` +
        `${converted}: --convert allows rounding and saturation${packed}`,
    );
  });
}
