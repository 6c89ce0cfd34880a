/** A tensor's values as text, with the middle of each long axis left out. */
import { formatValue } from '../driver/values.js';
import { elementCount, elementReader, indicesAt, type Tensor } from '../dsl/tensor.js';

const gap = '...';

/** The indices to show along an axis, with `undefined` where some are left out. */
function shownIndices(size: number, most: number): (number | undefined)[] {
  const half = most / 2;
  if (size <= most) return Array.from({ length: size }, (_, index) => index);
  return Array.from({ length: most + 1 }, (_, index) =>
    index === half ? undefined : index < half ? index : size - most - 1 + index,
  );
}

/** One line for each row, with the columns aligned. Above two axes, a row starts with its indices. */
export function previewOf(tensor: Tensor): string[] {
  const { type, shape } = tensor;
  if (elementCount(shape) === 0) return [];
  const read = elementReader(tensor);
  const width = shape.at(-1) ?? 1;
  const labelOf = (row: number): string[] =>
    shape.length > 2 ? [`[${indicesAt(shape.slice(0, -1), row).join(', ')}]`] : [];
  const cellsOf = (row: number): string[] =>
    shownIndices(width, 8).map((column) =>
      column === undefined ? gap : formatValue(read(row * width + column), type),
    );
  const rows = shownIndices(elementCount(shape) / width, 12).map((row) =>
    row === undefined ? [gap] : [...labelOf(row), ...cellsOf(row)],
  );
  const widths = rows[0].map((_, column) => Math.max(...rows.map((cells) => cells[column]?.length ?? 0)));
  return rows.map((cells) => cells.map((cell, column) => cell.padStart(widths[column])).join('  '));
}
