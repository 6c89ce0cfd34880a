/** The model against published measurements, and the documentation against both. */
import { readFileSync } from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import {
  type Comparison,
  classes,
  compare,
  isOutlier,
  measurements,
  medianError,
  tableOf,
} from './calibration/index.js';

const manual = readFileSync(new URL('../../docs/timing-model.md', import.meta.url), 'utf8').replaceAll('\r', '');
let comparisons: Comparison[];
beforeAll(() => {
  comparisons = measurements.map(compare);
});

test.each([
  ['instructions', 0.05],
  ['memory', 0.1],
  ['kernels', 0.1],
])('the median error on %s is at most %f, whether fitted or held out', (family, most) => {
  for (const isHeldOut of [false, true]) {
    const own = comparisons.filter((row) => classes[row.class][1] === family && classes[row.class][2] === isHeldOut);
    expect(medianError(own)).toBeLessThanOrEqual(most);
  }
});

test('the documentation holds the current table', () => {
  expect(manual).toContain(tableOf(comparisons));
});

test('the documentation explains exactly the errors past 25%', () => {
  const explained = [...manual.matchAll(/`([a-z\d]+-\d{3})`/g)].map(([, id]) => id);
  expect(explained.sort()).toEqual(
    comparisons
      .filter(isOutlier)
      .map(({ id }) => id)
      .sort(),
  );
});
