import { z } from 'zod';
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

/**
 * For a list that can be as long as a message. Checking stops at its first faulty entry, where `z.array` would spend
 * seconds and gigabytes on describing millions of faults. Entries that pass `isPlainlyValid` are taken as they are.
 */
export function longList<Entry extends z.ZodType>(
  entry: Entry,
  { min = 0, isPlainlyValid }: { min?: number; isPlainlyValid?: (value: unknown) => boolean } = {},
): z.ZodType<z.output<Entry>[], z.input<Entry>[]> {
  const list = z.custom<z.input<Entry>[]>(
    (value) => Array.isArray(value) && value.length >= min,
    min > 0 ? `expected an array of at least ${min}` : 'expected an array',
  );
  const checked = list.transform((values, { issues }) =>
    values.map((value, index) => {
      if (issues.length > 0 || isPlainlyValid?.(value)) return value as z.output<Entry>;
      const { data, error } = entry.safeParse(value);
      for (const { path, message } of error?.issues ?? []) {
        issues.push({ code: 'custom', input: value, path: [index, ...path], message });
      }
      return data!;
    }),
  );
  const items = z.toJSONSchema(entry, { io: 'input', unrepresentable: 'any' });
  return checked.meta({ type: 'array', minItems: min, items });
}
