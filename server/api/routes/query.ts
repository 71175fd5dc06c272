// A query's values are text. These schemas read it, and describe the value that it stands for to OpenAPI.
import { z } from 'zod';

const DECIMAL = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

/** An unescaped plus sign arrives as a space. */
const asNumber = (text: unknown): unknown =>
  typeof text === 'string' && DECIMAL.test(text.trim()) ? Number(text) : text;

export function numberIn<Schema extends z.ZodType<number>>(schema: Schema): z.ZodType<z.output<Schema>> {
  return z.preprocess(asNumber, schema);
}

/** Values with commas between them. */
export function listOf<Schema extends z.ZodType>(schema: Schema): z.ZodType<z.output<Schema>> {
  return z.preprocess((text) => (typeof text === 'string' ? text.split(',').map(asNumber) : text), schema);
}

const coordinate = z.number().min(-1e6).max(1e6);
export const vectorParameter = listOf(z.tuple([coordinate, coordinate, coordinate]));
export const qualityParameter = numberIn(z.int().min(1).max(100));
export const slabParameter = numberIn(z.number().positive().max(1e6));
