/** Collects what a comparison found, keeping only a few reports for each mnemonic. */

const reportsPerMnemonic = 2;

export class Findings {
  readonly reports: string[] = [];
  readonly countsByMnemonic = new Map<string, number>();
  checked = 0;

  /** `text` is the instruction that the finding is about. */
  add(text: string, describe: () => string): void {
    const mnemonic = text.split(/\s/)[0];
    const count = (this.countsByMnemonic.get(mnemonic) ?? 0) + 1;
    this.countsByMnemonic.set(mnemonic, count);
    if (count <= reportsPerMnemonic) this.reports.push(`${text}: ${describe()}`);
  }
}

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));

/** Set ZATILE_SEED to try other draws. */
export const seed = Number(process.env.ZATILE_SEED ?? 1);

export function reportsOf(compare: (findings: Findings) => void): string[] {
  const findings = new Findings();
  compare(findings);
  return findings.checked > 0 ? findings.reports : ['nothing was compared'];
}
