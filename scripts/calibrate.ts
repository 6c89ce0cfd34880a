/** Prints the timing model's error by class. With a pattern, it prints the measurements whose id or class match. */
import {
  type Comparison,
  compare,
  isOutlier,
  measurements,
  percent,
  tableOf,
} from '../test/timing/calibration/index.js';

function print({ id, program, parameters, value, modelled, unit, error }: Comparison): void {
  const figures = `measured ${value}, modelled ${Number(modelled.toPrecision(4))} ${unit}`;
  console.log(`${id.padEnd(10)}${percent(error).padStart(7)}  ${figures.padEnd(46)} ${program} ${parameters}`);
}

if (process.argv[2]) {
  const pattern = new RegExp(process.argv[2]);
  for (const row of measurements) if (pattern.test(row.id) || pattern.test(row.class)) print(compare(row));
} else {
  const comparisons = measurements.map(compare);
  console.log(`${tableOf(comparisons)}\n\nPast 25%:`);
  for (const comparison of comparisons.filter(isOutlier)) print(comparison);
}
