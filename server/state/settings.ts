import { z } from 'zod';

export const stateSettingsSchema = z.strictObject({
  /** Its path. It is made if it is missing. */
  folder: z.string().min(1),
  /** The most that the folder may hold. */
  bytes: z
    .number()
    .positive()
    .default(20 * 2 ** 30),
  /** How long the work of a client that has not come back is kept. */
  sessionDays: z.number().positive().default(7),
  /** How long a workspace is kept after it was last saved or opened. */
  workspaceDays: z.number().positive().default(365),
});

export type StateSettings = z.output<typeof stateSettingsSchema>;

/** A folder, a folder with its bounds, or `false` for none. */
export const stateSchema = z.union([
  z.literal(false),
  z
    .string()
    .min(1)
    .transform((folder) => stateSettingsSchema.parse({ folder })),
  stateSettingsSchema,
]);
