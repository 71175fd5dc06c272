import type { z } from 'zod';
import { VoxcastError } from './errors.js';

const MAX_ISSUES_NAMED = 3;
const MAX_ISSUE_LENGTH = 300;

/** Returns `value` as the schema reads it, or throws `invalid-argument` naming the fields at fault. */
export function validate<Schema extends z.ZodType>(schema: Schema, value: unknown, subject: string): z.output<Schema> {
  const outcome = schema.safeParse(value);
  if (outcome.success) return outcome.data;
  const causes = outcome.error.issues
    .slice(0, MAX_ISSUES_NAMED)
    .map(({ path, message }) => (path.length > 0 ? `${path.join('.')}: ${message}` : message))
    .map((cause) => cause.slice(0, MAX_ISSUE_LENGTH));
  throw new VoxcastError('invalid-argument', `${subject}: ${causes.join('; ')}`);
}
