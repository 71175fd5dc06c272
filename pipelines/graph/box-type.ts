import type { CallOptions, ServerContext } from '../../client-sdk/index.js';
import type { WidgetPage } from '../widgets/widget-page.js';
import type { Adaptor } from './adaptors.js';
import type { Box } from './box.js';
import type { PortType } from './types.js';

export interface OutputPort<Value = unknown> {
  type: PortType<Value>;
  description: string;
}

export interface InputPort<Value = unknown> extends OutputPort<Value> {
  initial?: Value;
  /** Whether the box can run without a value here. */
  optional?: boolean;
}

/** An input of a box, for `defineBox`. Without an initial value, it must be set or connected before the box runs. */
export function input<Value>(type: PortType<Value>, description: string, initial?: NoInfer<Value>): InputPort<Value> {
  return { type, description, initial };
}

/** An input that the box can run without. Its value is then `undefined`. */
export function optional<Value>(type: PortType<Value>, description: string): InputPort<Value | undefined> {
  return { type, description, optional: true };
}

/** An output of a box, for `defineBox`. `help` shows the description. */
export function output<Value>(type: PortType<Value>, description: string): OutputPort<Value> {
  return { type, description };
}

/** The same port as `In1`, `In2` and so on. */
export function numbered<Prefix extends string, Value>(
  prefix: Prefix,
  [first, last]: [number, number],
  port: InputPort<Value>,
): Record<`${Prefix}${number}`, InputPort<Value>> {
  const names = Array.from({ length: last - first + 1 }, (_, rank) => `${prefix}${first + rank}`);
  return Object.fromEntries(names.map((name) => [name, port])) as Record<`${Prefix}${number}`, InputPort<Value>>;
}

/** The values of such ports in order, with gaps where there are none. */
export function valuesOf<Value>(inputs: object, prefix: string): (Value | undefined)[] {
  const pattern = new RegExp(`^${prefix}\\d+$`);
  return Object.entries(inputs).flatMap(([name, value]) => (pattern.test(name) ? [value as Value | undefined] : []));
}

/** What a box may use while it runs. */
export interface BoxContext {
  /** The daemon. It is started or connected to when a box first asks. */
  server(): Promise<ServerContext>;
  /** For long calls of the SDK: their progress is shown, and an interrupt cancels them. */
  call: CallOptions;
  /** The daemon's name for a path that a script gives. */
  daemonPath(path: string): string;
  /** Tells the user something, and lets the box go on. */
  warn(message: string): void;
  /** @internal */
  box: Box;
  /** @internal */
  page: WidgetPage;
  /** @internal Where a file that this process writes goes. */
  localPath(path: string): string;
  /** @internal Has `write` make a file, and tells it whether one that exists may be replaced. */
  writing(path: string, write: (overwrite: boolean) => Promise<void>): Promise<void>;
  /** @internal Runs a line of script beside the box. Only for a widget's events. */
  command(line: string): Promise<void>;
}

export type Values<Ports> = { [Name in keyof Ports]: Ports[Name] extends OutputPort<infer Value> ? Value : never };

interface Described {
  /** What scripts write after `new`. */
  name: string;
  /** What `help` says of it. */
  description: string;
  /** Who wrote it, for `help`. */
  author?: string;
  /** The subjects that it belongs to, for `help`. */
  categories?: string[];
}

/** A type of box: its ports, and the function from its inputs to its outputs. */
export interface BoxDefinition<
  Inputs extends Record<string, InputPort> = Record<string, InputPort>,
  Outputs extends Record<string, OutputPort> = Record<string, OutputPort>,
> extends Described {
  /** By name, each made with `input` or `optional`. */
  inputs: Inputs;
  /** By name, each made with `output`. */
  outputs: Outputs;
  /** Volumes and lists in the result are the pipeline's from then on, and are released once no output holds them. */
  process(inputs: Values<Inputs>, context: BoxContext): Values<Outputs> | Promise<Values<Outputs>>;
}

/** Makes a type of box for a package. The compiler checks `process` against the ports. */
export function defineBox<Inputs extends Record<string, InputPort>, Outputs extends Record<string, OutputPort>>(
  definition: BoxDefinition<Inputs, Outputs>,
): BoxDefinition {
  return definition;
}

/** A box made of others. Each instance is built by doing the steps of its definition again. */
export interface ComplexDefinition extends Described {
  steps: ((box: Box) => void)[];
}

export type BoxType = (BoxDefinition | ComplexDefinition) & { packageName: string };

/** Types of box that a script gets with one `include`. */
export interface BoxPackage {
  /** What scripts write after `include`. */
  name: string;
  /** What `help` says of it. */
  description: string;
  /** Each made with `defineBox`. */
  boxes: BoxDefinition[];
  /** Conversions between the types of ports, each made with `defineAdaptor`. */
  adaptors?: Adaptor[];
  /** Definitions of complex boxes, which `include` adds and `load` does not. */
  script?: string;
}
