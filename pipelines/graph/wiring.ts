// The changes that commands make to the inside of a complex box, of which the workspace is one.
import { isDeepStrictEqual } from 'node:util';
import { asVoxcastError, refuse, type Place } from '../faults.js';
import { conversionBetween, type Adaptor } from './adaptors.js';
import type { BoxType } from './box-type.js';
import { Box, isControl, type Input } from './box.js';
import { signalType } from './types.js';

export function checkName(name: string): string {
  if (/^[\p{L}\p{N}_][\p{L}\p{M}\p{N}_-]*$/u.test(name)) return name;
  return refuse(`${JSON.stringify(name)} cannot be a name. Use letters, digits, _ and -.`);
}

export function addBox(scope: Box, type: BoxType, name: string, place?: Place): Box {
  if (scope.children.has(checkName(name)))
    refuse(`There is already a box "${name}". Choose another name.`, 'already-exists');
  const box = new Box(type, name, scope, place);
  scope.children.set(name, box);
  return box;
}

function checkFree({ link }: Input, reference: string): void {
  if (link)
    refuse(
      `${reference} is connected to ${link.from.box.path}.${link.from.name}. An input has one source.`,
      'invalid-state',
    );
}

/** Says whether that changed anything. Whatever is set at `BoxExecute` is a signal. */
export function setInput(input: Input, reference: string, text: string): boolean {
  const { type } = input.port;
  if (type === signalType) return true;
  checkFree(input, reference);
  if (!type.parse) refuse(`${reference} is of type ${type.name}, which cannot be set from text. Connect it.`);
  let value;
  try {
    value = type.parse(text);
  } catch (error) {
    refuse(`${reference}: ${asVoxcastError(error).message}`);
  }
  if (isDeepStrictEqual(value, input.value)) return false;
  Object.assign(input, { value, isModified: true });
  return true;
}

/** A box and all that can be reached from it, nearest first, each with the box that led to it. */
export function* walk(start: Box, next: (box: Box) => Box[]): Generator<[box: Box, before: Box | undefined], void> {
  const reached = new Map<Box, Box | undefined>([[start, undefined]]);
  for (const entry of reached) {
    yield entry;
    for (const box of next(entry[0])) if (!reached.has(box)) reached.set(box, entry[0]);
  }
}

/** Searches from both ends in step, so that adding to either end of a long chain takes no time. */
function dependsOn(later: Box, earlier: Box): boolean {
  const downstream = walk(earlier, ({ dependents }) => dependents);
  let mayDepend = false;
  for (const [box] of walk(later, ({ sources }) => sources)) {
    if (box === earlier) return true;
    if (mayDepend) continue;
    const { done, value } = downstream.next();
    if (done) return false;
    // A complex box need not depend on all that lies in it, so only the search upstream can tell.
    mayDepend = value[0] === later;
  }
  return false;
}

export function connect(scope: Box, source: string, target: string, adaptors: Adaptor[]): Input {
  const [from, to] = [scope.outputAt(source), scope.inputAt(target)];
  checkFree(to, target);
  const convert = conversionBetween(from.port.type, to.port.type, adaptors);
  if (!convert) {
    const [given, taken] = [from.port.type.name, to.port.type.name];
    refuse(
      `${source} is of type ${given} and ${target} of type ${taken}, and no adaptor converts it. Put a box between them.`,
    );
  }
  if (dependsOn(from.box, to.box)) {
    const upstream = new Map(walk(from.box, ({ sources }) => sources));
    const cycle = [];
    for (let box: Box | undefined = to.box; box; box = upstream.get(box)) cycle.push(box.path);
    refuse(`That would make a cycle: ${[...cycle, cycle[0]].join(' -> ')}. A box cannot depend on itself.`);
  }
  Object.assign(to, { link: { from, convert }, isModified: true });
  from.targets.add(to);
  return to;
}

/** Cuts every connection of some boxes, and gives the inputs that they fed, which have their initial values again. */
export function disconnect(boxes: Box[]): Input[] {
  for (const input of boxes.flatMap(({ ownInputs }) => ownInputs)) input.link?.from.targets.delete(input);
  const fed = boxes.flatMap(({ ownOutputs }) => ownOutputs.flatMap(({ targets }) => [...targets]));
  return fed.map((input) => Object.assign(input, { link: undefined, value: input.port.initial, isModified: true }));
}

/** Makes the port of a child one of the scope's own. */
export function declarePort(scope: Box, kind: 'input' | 'output', name: string, reference: string, note: string): void {
  if (scope[`${kind}s`].has(checkName(name)) || isControl(name)) {
    refuse(`There is already an ${kind} "${name}". Choose another name.`, 'already-exists');
  }
  if (kind === 'output') scope.outputs.set(name, scope.outputAt(reference));
  else {
    checkFree(scope.inputAt(reference), reference);
    scope.inputs.set(name, scope.inputAt(reference));
  }
  if (note) scope.notes.set(`${kind} ${name}`, note);
}
