import { InvalidArgumentError } from 'commander';
import type { ImageSize, Vector3 } from '../../client-sdk/index.js';
import { MAX_IMAGE_SIDE } from '../../shared/render-params/schema.js';

export function parseNumber(text: string): number {
  if (text.trim() === '' || !Number.isFinite(Number(text))) throw new InvalidArgumentError('It must be a number.');
  return Number(text);
}

/** A parser for numbers within bounds. */
export function numberFrom(min: number, max: number): (text: string) => number {
  return (text) => {
    const value = parseNumber(text);
    if (value >= min && value <= max) return value;
    throw new InvalidArgumentError(`It must be from ${min} to ${max}.`);
  };
}

export function parsePosition(text: string): Vector3 {
  const parts = text.split(',');
  if (parts.length !== 3) throw new InvalidArgumentError('It must be three numbers, like -4.5,120,-410.');
  return parts.map(parseNumber) as Vector3;
}

export function parseSize(text: string): ImageSize {
  const [, width, height = width] = /^(\d+)(?:[x×](\d+))?$/i.exec(text) ?? [];
  if (width === undefined) throw new InvalidArgumentError('It must be like 1024x768.');
  if ([width, height].some((side) => Number(side) < 1 || Number(side) > MAX_IMAGE_SIDE)) {
    throw new InvalidArgumentError(`Each side must be 1 to ${MAX_IMAGE_SIDE}.`);
  }
  return { width: Number(width), height: Number(height) };
}

export function collect(text: string, earlier: string[] = []): string[] {
  return [...earlier, text];
}

/** Like `collect`, and splits at commas, since an environment variable cannot be repeated. */
export function collectList(text: string, earlier: string[] = []): string[] {
  return [...earlier, ...text.split(/[,\s]+/).filter(Boolean)];
}

/** As in Kubernetes: `G` and `GB` count in thousands, `Gi` and `GiB` in 1024s. */
export function parseBytes(text: string): number {
  const [, amount, prefix, binary] = /^(\d+(?:\.\d+)?) ?(?:([kmgt])(i)?)?b?$/i.exec(text) ?? [];
  if (amount === undefined) throw new InvalidArgumentError('It must be bytes, or like 512MiB or 12GiB.');
  return Math.floor(Number(amount) * (binary ? 1024 : 1000) ** (prefix ? 'kmgt'.indexOf(prefix.toLowerCase()) + 1 : 0));
}

const SECONDS_OF_UNIT: Record<string, number> = { s: 1, m: 60, h: 3600, d: 86_400 };

/** Gives seconds. */
export function parseDuration(text: string): number {
  const [, amount, unit = 's'] = /^([1-9]\d{0,9})([smhd])?$/.exec(text) ?? [];
  if (amount === undefined) throw new InvalidArgumentError('It must be seconds, or like 30m, 8h or 90d.');
  return Number(amount) * SECONDS_OF_UNIT[unit]!;
}
