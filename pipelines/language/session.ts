import { dirname } from 'node:path';
import { placed, refuse, refuseUnknown, type Place } from '../faults.js';
import type { BoxPackage, BoxType, ComplexDefinition } from '../graph/box-type.js';
import { Box } from '../graph/box.js';
import type { Evaluator } from '../graph/evaluator.js';
import { COMMANDS } from './commands.js';
import { findScript, readScript, scriptNames, type Script } from './files.js';
import { Library, USER } from './library.js';
import { LineReader, linesOf } from './lines.js';

/** What `author`, `description` and `category` have said. */
export type Credits = Record<'author' | 'description' | 'category', string[]>;

const noCredits = (): Credits => ({ author: [], description: [], category: [] });

/** A file that is being read, or the prompt. */
export class Frame {
  readonly credits = noCredits();
  readonly reader = new LineReader();
  lineNumber = 0;
  /** Between `define` and `endefine`. Its commands are tried on `draft` as they come. */
  open?: { type: ComplexDefinition & BoxType; draft: Box; credits: Credits; place?: Place };

  constructor(
    /** Where `new` puts its boxes outside a definition. */
    readonly home: Box,
    readonly script?: Script,
    readonly includer?: Frame,
    readonly packageName = USER,
  ) {}

  get scope(): Box {
    return this.open?.draft ?? this.home;
  }

  get place(): Place | undefined {
    return this.script && { file: this.script.file, line: this.lineNumber };
  }

  get chain(): Script[] {
    return [...(this.includer?.chain ?? []), ...(this.script ? [this.script] : [])];
  }

  define(name: string, packageName: string): void {
    const type = { name, packageName, description: '', steps: [] };
    this.open = { type, draft: new Box(type, name), credits: noCredits(), place: this.place };
  }
}

export interface SessionHost {
  packages: BoxPackage[];
  scriptFolders: string[];
  /** None in a rehearsal, which builds the pipeline and runs nothing. */
  evaluator?: Evaluator;
  print(text: string): void;
  onDelete?(box: Box): Promise<void>;
}

/** The state that commands work on. */
export class Session {
  static readonly UNDESCRIBED = "User's workspace";
  readonly library: Library;
  readonly workspace = new Box(
    { name: 'workspace', packageName: USER, description: Session.UNDESCRIBED, steps: [] },
    'workspace',
  );
  /** What was given for a script's inputs, by `box.Input`. While it runs, these stand in for what it sets there. */
  readonly given = new Map<string, { name: string; text: string }>();
  /** The `box.Input` of each of the workspace's inputs. */
  readonly declared = new Map<string, string>();
  readonly included = new Set<string>();
  isFrozen = false;
  hasQuit = false;

  constructor(readonly host: SessionHost) {
    this.library = new Library(host.packages);
    this.library.add(this.workspace.type);
  }

  /** The evaluator, while boxes may run. */
  get running(): Evaluator | undefined {
    return this.isFrozen ? undefined : this.host.evaluator;
  }

  /** Does one line, and then runs whatever that has made due. */
  async runLine(text: string, frame: Frame): Promise<void> {
    try {
      const [name, ...words] = frame.reader.read(text, ++frame.lineNumber);
      if (name === undefined) return;
      const command = COMMANDS.get(name) ?? refuseUnknown(`There is no command "${name}".`, name, COMMANDS.keys());
      const [least, most] = command.words;
      if (words.length < least || words.length > most) {
        const remedy = words.length > most ? ' A value with spaces needs quotes.' : '';
        refuse(`Write it as: ${`${name} ${command.usage}`.trim()}.${remedy}`);
      }
      if (frame.open && command.isForWorkspace)
        refuse(`${name} cannot stand between define and endefine.`, 'invalid-state');
      await command.run(words, frame, this);
      if (!frame.open) await this.running?.settle();
    } catch (error) {
      throw placed(error, frame.place);
    }
  }

  async runScript(script: Script, includer?: Frame, packageName?: string): Promise<void> {
    const frame = new Frame(this.workspace, script, includer, packageName);
    for (const line of linesOf(script.text)) {
      await this.runLine(line, frame);
      if (this.hasQuit) return;
    }
    const { open, reader } = frame;
    try {
      if (reader.commentFrom !== undefined) refuse('This comment has no end. Close it with */.');
      if (open) refuse(`The definition of ${open.type.name} has no end. Close it with endefine.`);
    } catch (error) {
      throw placed(
        error,
        reader.commentFrom === undefined ? open?.place : { file: script.file, line: reader.commentFrom },
      );
    }
    this.included.add(script.identity);
  }

  /** A package with its complex boxes, or a script. Neither is read twice. */
  async include(name: string, frame: Frame): Promise<void> {
    const { library } = this;
    const isPackage = library.available.has(name);
    const script = isPackage
      ? { file: `${name} (package)`, identity: `${name}::`, text: library.load(name).script ?? '' }
      : await readScript(await this.locate(name, frame));
    const { chain } = frame;
    const from = chain.findIndex(({ identity }) => identity === script.identity);
    if (from >= 0) {
      const circle = [...chain.slice(from), script].map(({ file }) => file).join(' -> ');
      refuse(`A script cannot include itself: ${circle}. Move what they share to a file of its own.`);
    }
    if (!this.included.has(script.identity)) await this.runScript(script, frame, isPackage ? name : USER);
  }

  private async locate(name: string, { script }: Frame): Promise<string> {
    const folders = [...(script ? [dirname(script.file)] : []), ...this.host.scriptFolders];
    const found = await findScript(name, folders);
    if (found) return found;
    const known = [...this.library.available.keys(), ...(await scriptNames(folders))];
    const searched = `It was looked for in ${[...new Set(folders)].join(', ')}.`;
    return refuseUnknown(`There is no package or script "${name}".`, name.replace(/\.bbs$/, ''), known, searched);
  }
}
