import { z } from 'zod';
import { validate } from '../../shared/validate.js';
import type { CustomLoader } from '../formats/custom-loader.js';
import { pacsSchema } from '../formats/dicomweb/settings.js';
import { stateSchema } from '../state/settings.js';
import type { Allocators } from '../volumes/allocators.js';
import { limitsSchema } from './limits.js';
import { jwtSchema } from './access/tokens.js';

const DEFAULT_HOST = '127.0.0.1';
const DEFAULT_PORT = 8088;
export const DEFAULT_CACHE_SECONDS = 30;

function objectWith<Shape>(...methods: string[]): z.ZodType<Shape, Shape> {
  const hasAll = (value: unknown): boolean =>
    methods.every((name) => typeof (value as Record<string, unknown> | null | undefined)?.[name] === 'function');
  return z.custom<Shape>(hasAll, { message: `expected an object with the methods ${methods.join(' and ')}` });
}

const originSchema = z.string().refine((origin) => origin !== 'null' && URL.parse(origin)?.origin === origin, {
  message: 'expected an origin such as https://app.example, with no path',
});

/** How long, and up to what total size, volumes that no client uses are kept for the next to open them. */
const cacheSchema = z.strictObject({
  /** How long an unused volume is kept: 30 by default, or 0 with a volume allocator of your own. */
  seconds: z.number().nonnegative().optional(),
  /** The most that unused volumes take together; 1 GiB by default. */
  bytes: z
    .number()
    .nonnegative()
    .default(2 ** 30),
});

export const LOG_LEVELS = ['debug', 'info', 'warn', 'error', 'silent'] as const;

export const optionsSchema = z.strictObject({
  /** The folder that clients may read. Without one, they have the demo phantom. */
  data: z.string().min(1).optional(),
  /** The folder in which users' work is kept, alone or with its bounds. Without one, nothing outlasts the daemon. */
  state: stateSchema.default(false),
  /** The address to listen on; `127.0.0.1` by default. */
  host: z.string().min(1).default(DEFAULT_HOST),
  /** 8088 by default. 0 takes any free port. */
  port: z.int().min(0).max(65535).default(DEFAULT_PORT),
  /** What clients must present. One is made if none is given. */
  token: z.string().min(1).optional(),
  /** Also admits signed, expiring tokens, which may limit a client to paths and to reading. */
  jwt: jwtSchema.optional(),
  /** Serves `https:` and `wss:` with this certificate. */
  tls: z
    .strictObject({
      /** The path of the certificate's PEM file. */
      cert: z.string(),
      /** The path of the private key's PEM file. */
      key: z.string(),
    })
    .optional(),
  /** The names that clients use for the daemon, beside localhost and addresses. */
  allowedHosts: z.array(z.string().regex(/^[\w.-]+$/, 'expected a host name, without scheme or port')).default([]),
  /** Origins of other sites whose pages may connect. */
  allowedOrigins: z.array(originSchema).default([]),
  /** Worker threads; one for each core by default. */
  threads: z.int().min(1).max(512).optional(),
  /** What the daemon and each connection may use. Past a limit, a call fails with `limit-exceeded`. */
  limits: limitsSchema.prefault({}),
  /** How often each client is pinged. */
  heartbeatSeconds: z.number().min(0.01).max(3600).default(15),
  /** How long the session of a client whose connection has dropped stays in memory. */
  resumeSeconds: z.number().nonnegative().default(300),
  /** How long `drain` waits for what is under way. */
  drainSeconds: z.number().nonnegative().default(25),
  /** What goes to stderr; `warn` by default. */
  logLevel: z.enum(LOG_LEVELS).default('warn'),
  /** How volumes that no client uses are kept for the next to open them. */
  cache: cacheSchema.prefault({}),
  /** The DICOMweb servers that clients may search and load from, by the names that clients use. */
  pacs: pacsSchema.default({}),
  /** For formats of your own. They are asked before the built-in ones. */
  loaders: z
    .array(
      objectWith<CustomLoader>('canLoad', 'open').refine(
        (loader) => typeof loader?.name === 'string',
        'expected a name',
      ),
    )
    .default([]),
  /** Lets your program supply the memory, in order to pool, count or refuse it. */
  allocators: z
    .strictObject({
      /** For volumes. */
      general: objectWith<Allocators['general']>('alloc', 'free').optional(),
      /** For volumes that are read from files, in place of `general`. */
      memoryMapped: objectWith<Allocators['memoryMapped']>('allocEx', 'free').optional(),
      /** For the pixels of frames. */
      image: objectWith<Allocators['image']>('alloc', 'free').optional(),
    })
    .default({}),
});

/**
 * What `createServer` takes. An unknown key or a bad value throws `invalid-argument`.
 * @interface
 */
export type ServerOptions = z.input<typeof optionsSchema>;
export type Settings = z.output<typeof optionsSchema>;

export function readOptions(options: ServerOptions): Settings {
  return validate(optionsSchema, options, 'Server options');
}
