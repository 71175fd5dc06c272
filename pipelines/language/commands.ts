import { refuse, refuseUnknown } from '../faults.js';
import type { BoxType } from '../graph/box-type.js';
import type { Box, Input } from '../graph/box.js';
import { signalType } from '../graph/types.js';
import { addBox, checkName, connect, declarePort, disconnect, setInput } from '../graph/wiring.js';
import { helpOn } from './help.js';
import { USER } from './library.js';
import { mermaidOf } from './mermaid.js';
import { print } from './print.js';
import type { Credits, Frame, Session } from './session.js';

/** A script that states no version is of version 1, in every release. */
const LANGUAGE_VERSION = 1;
const FREEZING = ['freeze', 'unfreeze'];

export interface Command {
  usage: string;
  summary: string;
  words: [least: number, most: number];
  /** It has no meaning within a definition. */
  isForWorkspace?: boolean;
  run(words: string[], frame: Frame, session: Session): unknown;
}

/** Makes a change to the scope. In a definition it is also kept, to be made again in each instance. */
function build<Result>(frame: Frame, step: (scope: Box) => Result): Result {
  const result = step(frame.scope);
  frame.open?.type.steps.push(step);
  return result;
}

function tell(frame: Frame, { host }: Session, { box, name, port }: Input): void {
  if (frame.open) return;
  if (name === 'BoxProcessMode') host.evaluator?.rewired();
  if (port.type === signalType) host.evaluator?.signal(box);
  else host.evaluator?.changed(box);
}

function describe(type: BoxType, { author, description, category }: Credits): void {
  if (author.length > 0) type.author = author.join(', ');
  if (description.length > 0) type.description = description.join(' ');
  if (category.length > 0) type.categories = category.flatMap((each) => each.split(';'));
}

const crediting = (field: keyof Credits, summary: string): Command => ({
  usage: 'TEXT',
  summary,
  words: [1, Infinity],
  run(words, frame, { workspace }) {
    (frame.open ?? frame).credits[field].push(words.join(' '));
    if (!frame.open && !frame.includer) describe(workspace.type, frame.credits);
  },
});

const declaring = (kind: 'input' | 'output', summary: string): Command => ({
  usage: `NAME BOX.${kind.toUpperCase()} [TEXT]`,
  summary,
  words: [2, Infinity],
  run([name, reference, ...note], frame, session) {
    build(frame, (scope) => declarePort(scope, kind, name!, reference!, note.join(' ')));
    if (kind === 'input' && frame.scope === session.workspace) session.declared.set(name!, reference!);
  },
});

function create([typeName, name]: string[], frame: Frame, { library, workspace, given }: Session): void {
  const [type, { place }] = [library.get(typeName!), frame];
  if (type === workspace.type) refuse('There is only one workspace. Make a type of your own with define.');
  if (FREEZING.includes(name!)) refuse(`exec has its own use for "${name}". Choose another name.`);
  build(frame, (scope) => addBox(scope, type, name!, place));
  if (frame.scope !== workspace) return;
  for (const [reference, argument] of given) {
    if (reference.startsWith(`${name}.`)) setInput(workspace.inputAt(reference), argument.name, argument.text);
  }
}

function set([reference, text]: string[], frame: Frame, session: Session): void {
  if (frame.scope === session.workspace && session.given.has(reference!)) return;
  const hasChanged = build(frame, (scope) => setInput(scope.inputAt(reference!), reference!, text!));
  if (hasChanged) tell(frame, session, frame.scope.inputAt(reference!));
}

async function execute([name]: string[], frame: Frame, session: Session): Promise<void> {
  if (FREEZING.includes(name!)) session.isFrozen = name === 'freeze';
  else if (frame.open) build(frame, (scope) => scope.executed.push(scope.child(name!)));
  else {
    const box = frame.scope.child(name!);
    await session.running?.update(box);
  }
}

async function remove([name]: string[], { scope }: Frame, { host }: Session): Promise<void> {
  const box = scope.child(name!);
  const { family } = box;
  const port = [...scope.inputs, ...scope.outputs].find(([, each]) => family.includes(each.box));
  if (port) refuse(`${name} cannot be deleted: the port ${port[0]} is declared on it.`, 'invalid-state');
  scope.children.delete(name!);
  const orphans = disconnect(family);
  for (const orphan of orphans) host.evaluator?.changed(orphan.box);
  await host.evaluator?.forget(family);
  await host.onDelete?.(box);
}

function unload([name]: string[], _frame: Frame, { library, workspace, included }: Session): void {
  const loaded = [...library.loaded.keys()].filter((each) => each !== USER);
  if (!loaded.includes(name!)) refuseUnknown(`The package "${name}" is not one that was loaded.`, name!, loaded);
  const user = workspace.family.find(({ type }) => type.packageName === name);
  if (user) refuse(`The box ${user.path} is of the package ${name}. Delete it first.`, 'invalid-state');
  library.loaded.delete(name!);
  included.delete(`${name}::`);
}

function define([name, packageName]: string[], frame: Frame, { library }: Session): void {
  const home = checkName(packageName ?? frame.packageName);
  if (library.available.has(home)) library.load(home);
  if (library.find(`${home}::${checkName(name!)}`))
    refuse(`${name} is already defined. Choose another name.`, 'already-exists');
  frame.define(name!, home);
}

function endefine(_words: string[], frame: Frame, { library }: Session): void {
  const { type, credits } = frame.open ?? refuse('There is no define for this endefine to close.', 'invalid-state');
  describe(type, frame.credits);
  describe(type, credits);
  library.add(type);
  frame.open = undefined;
}

function checkVersion([version]: string[]): void {
  if (!/^[1-9]\d*$/.test(version!)) refuse(`A version is a whole number, such as ${LANGUAGE_VERSION}.`);
  if (Number(version) <= LANGUAGE_VERSION) return;
  refuse(
    `The script is of version ${version}, and this release reads up to ${LANGUAGE_VERSION}. Upgrade Voxcast.`,
    'unsupported-version',
  );
}

export const COMMANDS: Map<string, Command> = new Map<string, Command>(
  Object.entries({
    include: {
      usage: 'PACKAGE|SCRIPT',
      summary: 'Loads a package with its complex boxes, or runs a script',
      words: [1, 1],
      run: ([name], frame, session) => session.include(name!, frame),
    },
    load: {
      usage: 'PACKAGE',
      summary: 'Loads a package without its complex boxes',
      words: [1, 1],
      run: ([name], _frame, { library }) => library.load(name!),
    },
    unload: {
      usage: 'PACKAGE',
      summary: 'Forgets a package that no box is of',
      words: [1, 1],
      isForWorkspace: true,
      run: unload,
    },
    new: { usage: 'TYPE BOX', summary: 'Makes a box', words: [2, 2], run: create },
    delete: {
      usage: 'BOX',
      summary: 'Removes a box and its connections',
      words: [1, 1],
      isForWorkspace: true,
      run: remove,
    },
    set: { usage: 'BOX.INPUT VALUE', summary: 'Gives an input a value', words: [2, 2], run: set },
    connect: {
      usage: 'BOX.OUTPUT BOX.INPUT',
      summary: 'Feeds an input from an output',
      words: [2, 2],
      run([from, to], frame, session) {
        const { adaptors } = session.library;
        const target = build(frame, (scope) => connect(scope, from!, to!, adaptors));
        if (target.port.type !== signalType) tell(frame, session, target);
        else session.host.evaluator?.rewired();
      },
    },
    print: {
      usage: 'TEXT',
      summary: 'Prints a line, in which $box.Output$ is brought up to date and filled in',
      words: [0, Infinity],
      isForWorkspace: true,
      run: (words, { scope }, session) => print(words.join(' '), scope, session),
    },
    exec: {
      usage: 'BOX|freeze|unfreeze',
      summary: 'Brings a box up to date. From freeze to unfreeze, nothing runs or is printed.',
      words: [1, 1],
      run: execute,
    },
    define: {
      usage: 'TYPE [PACKAGE]',
      summary: 'Begins a complex box',
      words: [1, 2],
      isForWorkspace: true,
      run: define,
    },
    endefine: { usage: '', summary: 'Ends it', words: [0, 0], run: endefine },
    input: declaring('input', 'Declares an input of the complex box, or an argument of the script'),
    output: declaring('output', 'Declares an output of the complex box'),
    author: crediting('author', 'Names an author of the complex box or the script'),
    description: crediting('description', 'Says what it does'),
    category: crediting('category', 'Gives it categories, separated by semicolons'),
    graph: {
      usage: '[BOX|TYPE]',
      summary: 'Prints the workspace, or the inside of a complex box, as a Mermaid graph',
      words: [0, 1],
      run: ([name], { scope }, session) => session.host.print(mermaidOf(name, scope, session.library)),
    },
    help: {
      usage: '[COMMAND|packages|PACKAGE [all]|TYPE|BOX]',
      summary: 'Lists the commands, or tells of one thing',
      words: [0, 2],
      run: (words, { scope }, session) => session.host.print(helpOn(words, { ...session, scope, commands: COMMANDS })),
    },
    version: {
      usage: 'NUMBER',
      summary: 'States the version of the language that the script needs',
      words: [1, 1],
      run: checkVersion,
    },
    quit: {
      usage: '',
      summary: 'Ends the script or the prompt',
      words: [0, 0],
      isForWorkspace: true,
      run: (_words, _frame, session) => (session.hasQuit = true),
    },
  } satisfies Record<string, Command>),
);
