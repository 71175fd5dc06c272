// Boxes that ask on the page when they run, and wait for the answer.
import type { Vector3 } from '../../client-sdk/index.js';
import { refuse } from '../faults.js';
import { defineBox, input, output, type BoxContext } from '../graph/box-type.js';
import { choiceOf, types } from '../graph/types.js';
import { isInDataFolder } from '../widgets/widget-page.js';
import type { PathQuestion, WidgetValue } from '../widgets/messages.js';

const { colour, string } = types;
const categories = ['widget'];
const Message = input(string, 'A line under the heading', '');
const DefaultDir = input(string, 'Where it opens, within the data folder', '');

export const colourFrom = (value: WidgetValue): Vector3 => colour.parse!(Array.isArray(value) ? value.join(' ') : '');

async function askPath(question: PathQuestion, { page, call }: BoxContext): Promise<{ Out: string }> {
  if (!isInDataFolder(question.folder)) refuse('DefaultDir must be a path within the data folder.', 'forbidden');
  const path = await page.ask(question, call.signal);
  return typeof path === 'string' && isInDataFolder(path)
    ? { Out: path }
    : refuse('Choose within the data folder.', 'forbidden');
}

/** From `*.nii;*.nrrd`, or from pairs such as `NIfTI|*.nii|NRRD|*.nrrd`. */
function patternsOf(wildcard: string): string[] {
  const parts = wildcard.split('|');
  const patterns = parts.filter((_, index) => parts.length === 1 || index % 2 === 1).flatMap((part) => part.split(';'));
  return patterns.map((pattern) => pattern.trim().replace(/^(\*\.\*)?$/, '*'));
}

export const fileSelector = defineBox({
  name: 'FileSelector',
  description: 'Asks for a file in the data folder',
  categories,
  inputs: {
    Title: input(string, 'Its heading', 'Choose a file'),
    Message,
    DefaultDir,
    DefaultFile: input(string, 'The name that it offers', ''),
    Wildcard: input(string, 'Which files it lists, like *.nii;*.nrrd or NIfTI|*.nii', '*'),
    OpenSave: input(choiceOf(['Open'], ['Save']), 'Whether the file is to be read or written', 'Open'),
  },
  outputs: { Out: output(string, 'The path') },
  process({ Title: title, Message: message, DefaultDir: folder, DefaultFile: file, Wildcard, OpenSave }, context) {
    const kind = OpenSave === 'Save' ? 'save' : 'open';
    return askPath({ kind, title, message, folder, file, patterns: patternsOf(Wildcard) }, context);
  },
});

export const directorySelector = defineBox({
  name: 'DirectorySelector',
  description: 'Asks for a folder in the data folder',
  categories,
  inputs: { Title: input(string, 'Its heading', 'Choose a folder'), Message, DefaultDir },
  outputs: { Out: output(string, 'The path') },
  process: ({ Title: title, Message: message, DefaultDir: folder }, context) =>
    askPath({ kind: 'folder', title, message, folder }, context),
});

export const colourSelector = defineBox({
  name: 'ColourSelector',
  description: 'Asks for a colour',
  categories,
  inputs: {
    In: input(colour, 'The colour that it offers', [1, 1, 1]),
    Title: input(string, 'Its heading', 'Choose a colour'),
    Message,
  },
  outputs: { Out: output(colour, 'The colour') },
  process: async ({ In, Title: title, Message: message }, { page, call }) => ({
    Out: colourFrom(await page.ask({ kind: 'colour', title, message, colour: In }, call.signal)),
  }),
});
