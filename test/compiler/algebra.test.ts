/** The tensor algebra, as text. In algebra.txt a kernel is followed by `=>` and its statements after the algebra. */
import { expect, test } from 'vitest';
import { planKernel } from '../../compiler/plan/index.js';
import { Schedule } from '../../compiler/schedule.js';
import { printDefinitions } from '../../compiler/tensor/print.js';
import { onlyKernelOf } from '../../driver/build.js';
import { profileOf } from '../../driver/target.js';
import { readProjectFile } from '../support/project.js';

const cases = readProjectFile('test/compiler/algebra.txt')
  .trimEnd()
  .split('\n\n')
  .map((text) => /^# (.*?)(?:, on (\S+))?\n(.*)\n=>\n(.*)$/s.exec(text))
  .map(([, title, cpu, source, wanted]) => ({ title, cpu, source, wanted }));

test.each(cases)('$title', ({ cpu, source, wanted }) => {
  const { definitions } = planKernel(onlyKernelOf(source, {}), profileOf(cpu), new Schedule([]));
  expect(printDefinitions(definitions).trimEnd()).toBe(wanted);
});
