/** Architecture features, and the CPU profiles that bundle them. */

/** `base` is what every Armv9 chip with SME has besides: floating point, Neon, atomics, dot products and so on. */
export const features = ['base', 'sve', 'sve2', 'sme', 'sme2', 'f64f64', 'i16i64', 'fa64'] as const;
export type Feature = (typeof features)[number];

export interface Profile {
  readonly name: string;
  readonly features: ReadonlySet<Feature>;
}

const profiles: ReadonlyMap<string, readonly Feature[]> = new Map<string, readonly Feature[]>([
  ['sme', ['base', 'sme']],
  ['sme2', ['base', 'sme', 'sme2']],
  ['apple-m4', ['base', 'sme', 'sme2', 'f64f64', 'i16i64']],
  ['max', features],
]);

const prerequisites: Partial<Record<Feature, readonly Feature[]>> = {
  sve2: ['sve'],
  sme2: ['sme'],
  f64f64: ['sme'],
  i16i64: ['sme'],
  fa64: ['sme', 'sve', 'sve2'],
};

export const defaultProfile = 'apple-m4';
export const vectorLengths = [128, 256, 512, 1024, 2048] as const;

/** Reads a profile's name, followed by any `+feature` and `-feature`. LLVM's `sme-` prefix is allowed. */
export function parseProfile(text: string = defaultProfile): Profile {
  const named = [...profiles.keys()].find((name) => new RegExp(`^${name}($|[-+,])`).test(text));
  const adjustments = text.slice(named?.length).replaceAll(',', '');
  if (!named && !/^[-+]/.test(adjustments)) {
    throw new RangeError(`unknown CPU '${text}': choose ${[...profiles.keys()].join(', ')}`);
  }
  const chosen = new Set(profiles.get(named ?? defaultProfile));
  for (const [, sign, name] of adjustments.matchAll(/([-+])(?:sme-(?=f64f64|i16i64|fa64))?([^-+]*)/g)) {
    const feature = features.find((known) => known === name && known !== 'base');
    if (!feature) throw new RangeError(`unknown feature '${name}': choose ${features.slice(1).join(', ')}`);
    if (sign === '+') for (const added of [feature, ...(prerequisites[feature] ?? [])]) chosen.add(added);
    else for (const had of chosen) if (had === feature || prerequisites[had]?.includes(feature)) chosen.delete(had);
  }
  return { name: text, features: chosen };
}
