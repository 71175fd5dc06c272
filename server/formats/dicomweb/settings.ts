import { z } from 'zod';

function isBaseUrl(text: string): boolean {
  const url = URL.parse(text);
  return url !== null && /^https?:$/.test(url.protocol) && !(url.username || url.password || url.search || url.hash);
}

const serverSchema = z
  .strictObject({
    /** The DICOMweb root, below which `/studies` lies. */
    url: z.string().refine(isBaseUrl, { message: 'expected an http(s) address without credentials or query' }),
    /** With `password`, for HTTP Basic. */
    username: z.string().optional(),
    password: z.string().optional(),
    /** Sent as a bearer token. */
    token: z
      .string()
      .regex(/^[!-~]+$/)
      .optional(),
    /** Sent with every request. */
    headers: z.record(z.string().regex(/^[\w-]+$/), z.string().regex(/^[ -~]*$/)).default({}),
    /** How long the PACS may stay silent, before an answer or within one. */
    timeoutSeconds: z.number().positive().max(300).default(30),
  })
  .refine(({ username, password }) => (username === undefined) === (password === undefined), {
    message: 'username and password go together',
  })
  .refine(({ username, token }) => username === undefined || token === undefined, {
    message: 'give a username or a token, not both',
  });

/** The servers that clients may search and load from, by the names that clients use. */
export const pacsSchema = z.record(z.string().regex(/^\w[\w.-]*$/), serverSchema);

export type PacsSettings = z.output<typeof serverSchema>;
