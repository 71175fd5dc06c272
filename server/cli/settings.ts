import { homedir } from 'node:os';
import { isAbsolute, join } from 'node:path';
import { Option } from 'commander';
import { LOG_LEVELS, type ServerOptions } from '../api/options.js';
import { collectList, parseBytes, parseNumber } from './arguments.js';
import { readConfig } from './config.js';

export interface JwtFlags {
  jwtSecretFile?: string;
  jwks?: string;
}

export interface ServeFlags
  extends JwtFlags, Pick<ServerOptions, 'data' | 'host' | 'port' | 'token' | 'threads' | 'drainSeconds' | 'logLevel'> {
  config?: string;
  state?: string;
  allowOrigin?: string[];
  allowHost?: string[];
  tlsCert?: string;
  tlsKey?: string;
  memory?: number;
}

/** A flag, and its variable: `--tls-cert` is also `VOXCAST_TLS_CERT`. */
function setting(flags: string, description: string): Option {
  const option = new Option(flags, description);
  return option.env(`VOXCAST_${option.name().toUpperCase().replaceAll('-', '_')}`);
}

export const configOption = (): Option =>
  setting('--config <file>', 'a JSON file of settings; flags and variables go over it');

export const secretFileOption = (): Option =>
  setting('--jwt-secret-file <file>', 'the secret that tokens are signed with; or set VOXCAST_JWT_SECRET');

/** None has a default here: that would go over the configuration file. */
export function serveOptions(): Option[] {
  return [
    configOption(),
    setting('--data <folder>', 'the folder that clients may use (default: none, only demo:torso)'),
    setting('--state <folder>', `where users' work is kept, or "off" (default: the user's state folder)`),
    setting('--host <host>', 'the address to listen on (default: 127.0.0.1)'),
    setting('--port <port>', 'the port to listen on (default: 8088)').argParser(parseNumber),
    setting('--token <token>', 'a token with every right (default: a new one, printed)'),
    secretFileOption(),
    setting('--jwks <address>', "a token issuer's public keys: an https address or a file"),
    setting('--tls-cert <file>', 'the certificate chain, in PEM'),
    setting('--tls-key <file>', 'its private key, in PEM'),
    setting('--allow-origin <origin>', 'let pages of another origin connect; may be repeated').argParser(collectList),
    setting('--allow-host <name>', 'a name that clients use for the daemon; may be repeated').argParser(collectList),
    setting('--threads <count>', 'worker threads (default: one for each core)').argParser(parseNumber),
    setting('--memory <size>', 'the budget for volumes, like 12GiB (default: 60% of memory)').argParser(parseBytes),
    setting('--drain-seconds <seconds>', 'how long SIGTERM waits for work (default: 25)').argParser(parseNumber),
    setting('--log-level <level>', 'what goes to stderr (default: warn)').choices(LOG_LEVELS),
  ];
}

/** The secret has no flag of its own, since every user of a machine can read its command lines. */
export function withJwtFlags(
  configured: ServerOptions['jwt'],
  { jwtSecretFile, jwks }: JwtFlags,
): ServerOptions['jwt'] {
  const secret = jwtSecretFile === undefined ? process.env.VOXCAST_JWT_SECRET : undefined;
  const given = {
    ...((secret ?? jwtSecretFile) !== undefined && { secret, secretFile: jwtSecretFile }),
    ...(jwks !== undefined && { jwks }),
  };
  return Object.keys(given).length > 0 ? { ...configured, ...given } : configured;
}

/** Where each system has programs keep their state. */
function defaultStateFolder(): string {
  const { XDG_STATE_HOME = '', LOCALAPPDATA } = process.env;
  if (isAbsolute(XDG_STATE_HOME)) return join(XDG_STATE_HOME, 'voxcast');
  if (process.platform === 'win32' && LOCALAPPDATA) return join(LOCALAPPDATA, 'voxcast', 'state');
  return join(homedir(), process.platform === 'darwin' ? 'Library/Application Support' : '.local/state', 'voxcast');
}

function withStateFlag(configured: ServerOptions['state'], flag?: string): ServerOptions['state'] {
  if (flag === 'off' || (flag === undefined && configured === false)) return false;
  const given = typeof configured === 'string' ? { folder: configured } : configured || undefined;
  return { ...given, folder: flag ?? given?.folder ?? defaultStateFolder() };
}

/** The configuration file, with the flags and variables over it. */
export async function optionsOf(flags: ServeFlags): Promise<ServerOptions> {
  const { config, allowOrigin, allowHost, tlsCert, tlsKey, memory, jwtSecretFile, jwks, ...plain } = flags;
  const file = config === undefined ? {} : await readConfig(config);
  const tls = { cert: tlsCert ?? file.tls?.cert, key: tlsKey ?? file.tls?.key };
  return {
    ...file,
    ...plain,
    state: withStateFlag(file.state, flags.state),
    allowedOrigins: allowOrigin ?? file.allowedOrigins,
    allowedHosts: allowHost ?? file.allowedHosts,
    jwt: withJwtFlags(file.jwt, { jwtSecretFile, jwks }),
    // Half a pair is refused when the options are checked.
    tls: (tls.cert ?? tls.key) === undefined ? undefined : (tls as ServerOptions['tls']),
    limits: { ...file.limits, memoryBytes: memory ?? file.limits?.memoryBytes },
  };
}
