import { planeType, types, type PortType } from './types.js';

/** Lets an output of one type be connected to an input of another. */
export interface Adaptor<From = unknown, To = unknown> {
  /** The type of the output. */
  from: PortType<From>;
  /** The type of the input. */
  to: PortType<To>;
  /** Gives the input's value for the output's. */
  convert(this: void, value: From): To;
}

export type Conversion = (value: unknown) => unknown;

/** Lets outputs of one type be connected to inputs of another. List it in a package's `adaptors`. */
export function defineAdaptor<From, To>(from: PortType<From>, to: PortType<To>, convert: (value: From) => To): Adaptor {
  return { from, to, convert };
}

const { actor, bool, colour, double, doubles, image, int, ints, mesh, string } = types;

export const STANDARD_ADAPTORS = [
  defineAdaptor(int, double, (value) => value),
  defineAdaptor(double, int, Math.round),
  defineAdaptor(bool, int, Number),
  defineAdaptor(bool, double, Number),
  defineAdaptor(int, bool, (value) => value !== 0),
  defineAdaptor(ints, doubles, (values) => values),
  defineAdaptor(doubles, ints, (values) => values.map(Math.round)),
  defineAdaptor(colour, doubles, (levels) => [...levels]),
  defineAdaptor(doubles, colour, (levels) => colour.parse!(levels.join(' '))),
  defineAdaptor(image, actor, (volume) => ({ volume })),
  defineAdaptor(mesh, actor, (list) => ({ lists: [{ list }] })),
  defineAdaptor(planeType, actor, (plane) => plane.actor),
];

export function conversionBetween(from: PortType, to: PortType, adaptors: Adaptor[]): Conversion | undefined {
  if (from === to) return (value) => value;
  const adaptor = adaptors.find((each) => each.from === from && each.to === to);
  if (adaptor) return adaptor.convert;
  const { format } = from;
  const { parse } = to;
  // A number can stand for a choice, as from radio buttons to an orientation.
  const goesAsText = from === string || to === string || (from === int && to.name.includes('/'));
  return goesAsText && format && parse ? (value) => parse(format(value)) : undefined;
}
