import { InvalidArgumentError } from 'commander';
import type { ImageSize } from '../../client-sdk/index.js';

export function parseNumber(text: string): number {
  if (text.trim() === '' || !Number.isFinite(Number(text))) throw new InvalidArgumentError('It must be a number.');
  return Number(text);
}

export function parseSize(text: string): ImageSize {
  const [, width, height = width] = /^(\d+)(?:[x×](\d+))?$/i.exec(text) ?? [];
  if (width === undefined) throw new InvalidArgumentError('It must be like 1024x768.');
  return { width: Number(width), height: Number(height) };
}

export function collect(text: string, earlier: string[] = []): string[] {
  return [...earlier, text];
}
