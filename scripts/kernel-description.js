// Derives from native/description.ts what the daemon needs in order to write its records: their types, in
// build/description.d.ts, and their layouts, as JSON in a custom section of the kernels.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { Transform } from 'assemblyscript/transform';

const SOURCE = 'native/description';

/** What the daemon gives for each type of native/records.ts. server/volumes/kernel-records.ts writes them. */
const FIELD_TYPES = `
type f32 = number;
type i32 = number;
type u32 = number;
type usize = number;
type bool = boolean;
type Splat = number;
type v128 = [number, number, number];
type Triple = [number, number, number];
type Bytes = Uint8Array;
type Ints = Int32Array;
type Words = Uint32Array;
type Floats = Float32Array;
type List<Record> = Record[];
`;

/** @type {(names: string[]) => string} */
const declarations = (names) =>
  readFileSync(`${SOURCE}.ts`, 'utf8')
    .replaceAll(/^(import .*|@unmanaged)\n/gm, '')
    .replaceAll('export class', 'export interface')
    .replaceAll(/: Optional<(.*)>;/g, '?: $1;') +
  `${FIELD_TYPES}\nexport interface Records {\n${names.map((name) => `  ${name}: ${name};\n`).join('')}}\n\nexport {};\n`;

/**
 * The fields of a class and of those that it extends, as their names and the text of their types.
 * @param {import('assemblyscript').Class | null} record
 * @returns {[string, string][]}
 */
function fieldsOf(record) {
  if (!record) return [];
  const { members } = /** @type {import('assemblyscript').ClassDeclaration} */ (record.declaration);
  const own = /** @type {import('assemblyscript').FieldDeclaration[]} */ (members).map(
    ({ name, type }) => /** @type {[string, string]} */ ([name.text, String(type?.range)]),
  );
  return [...fieldsOf(record.base), ...own];
}

/** @type {(program: import('assemblyscript').Program) => Record<string, unknown>} */
function layoutsIn(program) {
  const classes = [...(program.filesByName.get(SOURCE)?.exports ?? [])];
  const layouts = classes.map(([name, element]) => {
    const prototype = /** @type {import('assemblyscript').ClassPrototype} */ (element);
    const record = /** @type {import('assemblyscript').Class} */ (program.resolver.resolveClass(prototype, null));
    const fields = fieldsOf(record).map(([field, text]) => {
      const type = text.replace(/^Optional<(.*)>$/, '$1');
      return [field, { type, offset: record.offsetof(field) }];
    });
    return [name, { bytes: record.nextMemoryOffset, fields: Object.fromEntries(fields) }];
  });
  return Object.fromEntries(layouts);
}

export default class extends Transform {
  /** @param {import('assemblyscript').Program} program */
  afterInitialize(program) {
    this.compiled = program;
  }

  /** @param {import('assemblyscript/binaryen').default.Module} module */
  afterCompile(module) {
    const layouts = layoutsIn(/** @type {import('assemblyscript').Program} */ (this.compiled));
    module.addCustomSection('description', Buffer.from(JSON.stringify(layouts)));
    mkdirSync('build', { recursive: true });
    writeFileSync('build/description.d.ts', declarations(Object.keys(layouts)));
  }
}
