/** Where a tensor's elements lie, and which index walks through them in order. */
import { bitsOf } from '../../dsl/types.js';
import { ceilDiv, type Scalar, scalar } from '../scalar.js';
import { indicesOf } from './expression.js';
import type { Buffer, Element, Index } from './ir.js';

const bytesOf = ({ type }: Buffer, elements: Scalar): Scalar => ceilDiv(elements.times(bitsOf(type)), 8);

/** Bytes of a dense block of the axes from `axis` on. */
export function denseBytes(buffer: Buffer, axis = 0): Scalar {
  const extents = buffer.shape.slice(axis);
  const row = bytesOf(buffer, extents.pop() ?? scalar(1));
  return extents.reduce((bytes, extent) => bytes.times(extent), row);
}

/** Bytes between neighbours along any axis but the last. */
export const axisBytes = (buffer: Buffer, axis: number): Scalar =>
  buffer.strides ? bytesOf(buffer, buffer.strides[axis]) : denseBytes(buffer, axis + 1);

/** Whether neighbours along the index lie next to each other. */
export function isContiguous({ buffer, subscripts, type }: Element, index: Index): boolean {
  const axis = subscripts.indexOf(index);
  if (axis < 0 || axis !== subscripts.lastIndexOf(index)) return false;
  return axis === subscripts.length - 1 || (bitsOf(type) >= 8 && axisBytes(buffer, axis).equals(bitsOf(type) / 8));
}

export const contiguousIndex = (element: Element): Index | undefined =>
  [...indicesOf(element)].findLast((index) => isContiguous(element, index));

/** Whether lanes along the index would have to skip through memory. */
export const isMisplaced = (element: Element, lane: Index): boolean =>
  indicesOf(element).has(lane) && !isContiguous(element, lane);
