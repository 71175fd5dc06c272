import type {
  PolygonPlacement,
  RenderParams,
  Vector3,
  VertexCallListContext,
  VolumeDataContext,
} from '../../client-sdk/index.js';
import { refuse } from '../faults.js';

/** What a port carries. Ports of one type object connect; others need an adaptor. */
export interface PortType<Value = unknown> {
  /** What `help` and error messages call it. */
  name: string;
  /** Reads the text of a `set`, or throws. With it, any string can be connected too. */
  parse?(this: void, text: string): Value;
  /** The text that `print` shows. With it, the type can be connected to a string too. */
  format?(this: void, value: Value): string;
}

/** Something to put in a picture: a volume with its look, polygons, or both. */
export interface Actor {
  /** The volume to draw. */
  volume?: VolumeDataContext;
  /** The look that it is drawn with. */
  params?: Partial<RenderParams>;
  /** The polygons to draw. */
  lists?: PolygonPlacement[];
}

/** A slice in a 3D scene, which a viewer can move. */
export interface Plane {
  actor: Actor;
  label: string;
  slice: number;
  sliceCount: number;
  move(slice: number): void;
}

/** Voxels, from `index` on. */
export interface Region {
  index: Vector3;
  size: Vector3;
}

/** A line through a volume, in patient millimetres. */
export interface Path {
  points: Vector3[];
}

const DECIMAL = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;
const TRUTHS = new Map(Object.entries({ 1: true, true: true, on: true, 0: false, false: false, off: false }));

function parseDouble(text: string): number {
  if (DECIMAL.test(text.trim()) && Number.isFinite(Number(text))) return Number(text);
  return refuse(`${JSON.stringify(text)} is not a number. Write it like -12.5, with a point and no commas.`);
}

function parseInteger(text: string): number {
  const value = parseDouble(text);
  return Number.isSafeInteger(value) ? value : refuse(`${JSON.stringify(text)} is not a whole number.`);
}

/** Fifteen digits hide the rounding of binary fractions: 0.1 + 0.2 prints as 0.3. */
const formatNumber = (value: number): string => String(Number.isInteger(value) ? value : Number(value.toPrecision(15)));

function listOf<Each>(name: string, parse: (text: string) => Each, format: (each: Each) => string): PortType<Each[]> {
  return {
    name,
    parse: (text) => text.split(/\s+/).filter(Boolean).map(parse),
    format: (values) => values.map(format).join(' '),
  };
}

function parseColour(text: string): Vector3 {
  const levels = text.trim().split(/\s+/).map(parseDouble);
  if (levels.length === 3 && levels.every((level) => level >= 0 && level <= 1)) return levels as Vector3;
  return refuse(`${JSON.stringify(text)} is not a colour. Give red, green and blue from 0 to 1, like "1 0.5 0".`);
}

const typed = <Value>(type: PortType<Value>): PortType<Value> => type;

/** The built-in types of port, for `input`, `optional` and `output`. */
export const types = {
  /** A finite number. */
  double: typed({ name: 'double', parse: parseDouble, format: formatNumber }),
  /** A whole number. */
  int: typed({ name: 'int', parse: parseInteger, format: formatNumber }),
  /** Written as `true`, `on` or `1`, and `false`, `off` or `0`. */
  bool: typed({
    name: 'bool',
    parse: (text) => TRUTHS.get(text.toLowerCase()) ?? refuse(`${JSON.stringify(text)} is neither true nor false.`),
    format: (value) => (value ? 'true' : 'false'),
  }),
  /** Any text. */
  string: typed({ name: 'string', parse: (text) => text, format: (text) => text }),
  /** Numbers, written with spaces between them. */
  doubles: listOf('doubles', parseDouble, formatNumber),
  /** Whole numbers, written with spaces between them. */
  ints: listOf('ints', parseInteger, formatNumber),
  /** Words, written with spaces between them. */
  strings: listOf('strings', String, String),
  /** Red, green and blue, each from 0 to 1. */
  colour: typed({ name: 'colour', parse: parseColour, format: (levels) => levels.map(formatNumber).join(' ') }),
  /** A box of voxels, as `{ index, size }`. */
  region: typed<Region>({ name: 'region' }),
  /** A volume on the daemon. */
  image: typed<VolumeDataContext>({ name: 'image' }),
  /** A vertex call list on the daemon. */
  mesh: typed<VertexCallListContext>({ name: 'mesh' }),
  /** Something to put in a picture. An image or a mesh can be connected to it. */
  actor: typed<Actor>({ name: 'actor' }),
  /** A line of `points`, in patient millimetres. */
  path: typed<Path>({ name: 'path' }),
};

export const planeType = typed<Plane>({ name: 'plane' });
/** The number by which the page knows a widget. */
export const widgetType = typed<number>({ name: 'widget' });
export const signalType = typed<undefined>({ name: 'signal' });

/** A string that is one of a few, in any case. A row has the value and then its other spellings. */
export function choiceOf<const Value extends string>(...rows: [Value, ...string[]][]): PortType<Value> {
  const values = rows.map(([value]) => value);
  return {
    name: values.join('/'),
    parse: (text) =>
      rows.find((row) => row.some((spelling) => spelling.toLowerCase() === text.toLowerCase()))?.[0] ??
      refuse(`${JSON.stringify(text)} is none of ${values.join(', ')}.`),
    format: (value) => value,
  };
}
