/** The table's rows come in families, each of which is built when it is first needed. */
import { Form, type Outline, outlineOf } from './form.js';
import { areas } from './forms/index.js';
import type { Row, Space } from './row.js';

export const spaces: readonly Space[] = ['general', 'memory', 'simd', 'sve', 'sme'];

export class Family {
  private builtRows?: readonly Row[];
  /** Those that have been asked for, by row. */
  readonly forms = new Map<number, Form>();

  constructor(
    readonly space: Space,
    private readonly build: () => readonly Row[],
  ) {}

  get rows(): readonly Row[] {
    this.builtRows ??= this.build();
    return this.builtRows;
  }

  /** Given the row's outline, it builds no rows. */
  formAt(row: number, outline?: Outline): Form {
    const form = this.forms.get(row) ?? new Form(outline ?? outlineOf(this.rows[row]), () => this.rows[row]);
    this.forms.set(row, form);
    return form;
  }
}

export const families: readonly Family[] = spaces.flatMap((space) =>
  areas.flatMap((area) => area[space] ?? []).map((build) => new Family(space, build)),
);
