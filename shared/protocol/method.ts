import { z } from 'zod';

/** A row of the protocol table. */
export interface Method<Args extends z.ZodType = z.ZodType, Result = unknown> {
  args: Args;
  /** Whether it may take long, and so can also be started as a job. */
  long: boolean;
  /** Never set: it only carries the type. */
  result: Result;
}

/** Describes a method as `method({ ...argument schemas }).returns<Result>()`. Unknown arguments are refused. */
export function method<Shape extends z.ZodRawShape>(
  shape: Shape,
  { long = false } = {},
): { returns<Result>(): Method<z.ZodObject<Shape, z.core.$strict>, Result> } {
  return { returns: () => ({ args: z.strictObject(shape), long, result: undefined as never }) };
}

/** Names a volume, an octree, an engine or a job within one connection. */
export const handleSchema = z.int().positive();

export const pathSchema = z
  .string()
  .max(4096)
  .refine((path) => !path.includes('\0'), { message: 'a path cannot hold a NUL character' });
