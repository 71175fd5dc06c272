/** A round step of about a thousandth of a span, so that whole Hounsfield units and small SUVs both read well. */
export function stepFor(span: number): number {
  return Math.min(10 ** Math.floor(Math.log10(Math.max(span, 1e-12) / 1000)), 1);
}

export function formatNumber(value: number, step: number): string {
  // Adding 0 turns -0 into 0.
  return String(Number(value.toFixed(Math.max(Math.round(-Math.log10(step)), 0))) + 0);
}

export function formatBytes(bytes: number): string {
  const power = Math.min(Math.floor(Math.log10(Math.max(bytes, 1)) / 3), 3);
  return `${formatNumber(bytes / 1000 ** power, power > 1 ? 0.1 : 1)} ${['B', 'kB', 'MB', 'GB'][power]}`;
}
