const UNITS: [RegExp, number][] = [
  [/^(mm|millimet(er|re)s?)$/i, 1],
  [/^(cm|centimet(er|re)s?)$/i, 10],
  [/^(m|met(er|re)s?)$/i, 1000],
  [/^([uµμ]m|microns?|micromet(er|re)s?)$/i, 1e-3],
  [/^(nm|nanomet(er|re)s?)$/i, 1e-6],
  [/^(in|inch(es)?)$/i, 25.4],
];

/** The millimetres in a unit of length, if its name is known. */
export function unitMm(name: string): number | undefined {
  return UNITS.find(([pattern]) => pattern.test(name.trim()))?.[1];
}
