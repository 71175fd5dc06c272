import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { wordsOf } from '../../pipelines/language/lines.js';
import { defineAdaptor, defineBox, input, output, types } from '../../pipelines/index.js';
import { STANDARD_PACKAGES } from '../../pipelines/packages/index.js';
import { COMMANDS } from '../../pipelines/language/commands.js';
import { Box } from '../../pipelines/graph/box.js';
import { Session } from '../../pipelines/language/session.js';
import { failureOf, scratchFolder } from '../support/daemon.js';
import { readDoc, tableUnder } from '../support/docs.js';
import { interpreterWith, writeScript } from './support.js';

const folder = scratchFolder();
const SAMPLE = join(import.meta.dirname, 'samples/version-1.bbs');

// As in BBTK's guide, the descriptions of inputs lack their closing quotes.
writeScript(
  folder,
  'bbAdd3.bbs',
  `author "myself"\ndescription "adds 3 doubles"\nload std
  define Add3
    new Add a\nnew Add b\nconnect a.Out b.In1
    input x a.In1 "first double to add\ninput y a.In2 "second double to add\ninput z b.In2 "third double to add"
    output result b.Out "output"
  endefine`,
);
writeScript(
  folder,
  'bbAdd4.bbs',
  `include Add3
  define Add4
    author "myself"\ndescription "adds 4 doubles"
    new Add3 a\nnew Add b\nconnect a.result b.In1
    input In1 a.x\ninput In2 a.y\ninput In3 a.z\ninput In4 b.In2\noutput Out b.Out
  endefine`,
);

describe("the BBTK guide's sums", () => {
  test('3.5 and 4.3 make 7.8, and two boxes add three numbers', async () => {
    const { say } = interpreterWith();
    expect(await say('include std\nnew Add a\nset a.In1 3.5\nset a.In2 4.3\nprint "result=$a.Out$"')).toBe(
      'result=7.8',
    );
    expect(await say('new Add b\nconnect a.Out b.In1\nset a.In1 1\nset a.In2 2\nset b.In2 3\nprint $b.Out$')).toBe('6');
  });

  test('Add3 and Add4 add, each instance for itself, and help tells of them', async () => {
    const { say } = interpreterWith({ scriptFolders: [folder] });
    await say('include bbAdd3\ninclude bbAdd4.bbs\nnew Add3 three\nnew Add4 four');
    await say('set three.x 1\nset three.y 2\nset three.z 3\nset four.In1 10\nset four.In2 20\nset four.In3 30');
    expect(await say('connect three.result four.In4\nprint "$three.result$ $four.Out$"')).toBe('6 66');
    expect(await say('help Add3')).toMatch(
      /<user::Add3>\n adds 3 doubles\n By : myself[^]*'x' +<double> +: first double to add/,
    );
    expect(await say('help user')).toMatch(/Add4 +: adds 4 doubles/);
  });

  test('help shows what is loaded, and the status of a box', async () => {
    const { say } = interpreterWith();
    expect(await say('help packages')).toBe('user\n  workspace');
    expect(await say('include std\nnew Add a\nhelp workspace')).toMatch(/'a' <std::Add>/);
    expect(await say('help a')).toMatch(/'In1' += '0' +\[Modified\][^]*'Out' .*\[Out-of-date\]/);
    expect(await say('exec a\nhelp a')).not.toMatch(/Modified|Out-of-date/);
    expect(await say('help std all')).toMatch(/Adaptor from int to double/);
  });
});

describe('evaluation', () => {
  /** `Probe` boxes pass a number on, and note that they ran. */
  async function probing(commands) {
    const ran = [];
    const Probe = defineBox({
      name: 'Probe',
      description: 'Notes its runs',
      inputs: { In: input(types.double, 'A number', 0), Name: input(types.string, 'For the note') },
      outputs: { Out: output(types.double, 'The same number') },
      process: ({ In, Name }) => (ran.push(Name), { Out: In }),
    });
    const { say } = interpreterWith({ packages: [{ name: 'lab', description: '', boxes: [Probe] }] });
    await say(
      `include lab\ninclude std\n${[...'abc'].map((name) => `new Probe ${name}\nset ${name}.Name ${name}`).join('\n')}`,
    );
    const runsOf = async (more) => (await say(more), ran.splice(0).join(''));
    expect(await runsOf(commands)).toBe('');
    return { runsOf, say };
  }

  test('runs what is asked for and out of date, and nothing else', async () => {
    const { runsOf } = await probing('connect a.Out b.In\nconnect b.Out c.In');
    expect(await runsOf('exec b')).toBe('ab');
    expect(await runsOf('exec c\nexec c\nset a.In 0\nexec c')).toBe('c');
    expect(await runsOf('set a.In 2')).toBe('');
    expect(await runsOf('print $c.Out$')).toBe('abc');
    expect(await runsOf('set b.Name B\nexec c')).toBe('Bc');
  });

  test('Always runs once for each request, also where two paths lead to it', async () => {
    const { runsOf } = await probing(
      'new Add sum\nconnect a.Out sum.In1\nconnect a.Out sum.In2\nset a.BoxProcessMode Always',
    );
    expect(await runsOf('exec sum\nexec sum\nprint "$sum.Out$ $a.Out$"')).toBe('aaa');
  });

  test('Reactive runs at each change, but not while frozen', async () => {
    const { runsOf } = await probing('connect a.Out b.In');
    expect(await runsOf('set b.BoxProcessMode Reactive')).toBe('ab');
    expect(await runsOf('set a.In 1')).toBe('ab');
    expect(await runsOf('exec freeze\nset a.In 2\nset a.In 3\nexec c')).toBe('');
    expect(await runsOf('exec unfreeze')).toBe('ab');
  });

  test('BoxChange at BoxExecute runs a box, once its source has run', async () => {
    const { runsOf } = await probing('connect a.BoxChange b.BoxExecute\nset a.In 1');
    expect(await runsOf('exec b')).toBe('ab');
    expect(await runsOf('set a.In 2')).toBe('ab');
    expect(await runsOf('set b.BoxExecute 1')).toBe('b');
  });

  test('a complex box runs what it executes, and has its own mode and signal', async () => {
    const { runsOf } = await probing(
      'define Job\nnew Probe p\nset p.Name p\ninput In p.In\nexec p\nendefine\nnew Job job',
    );
    expect(await runsOf('exec job\nexec job')).toBe('p');
    expect(await runsOf('connect job.BoxChange c.BoxExecute\nset job.In 4')).toBe('pc');
    expect(await runsOf('delete c\nset job.BoxProcessMode Always\nexec job\nexec job')).toBe('pp');
  });

  test.each(['forwards', 'backwards'])(
    'a long chain that is built %s is walked a few times, not once a box',
    async (way) => {
      const { say } = await probing('');
      const links = Array.from({ length: 1000 }, (_, at) => `connect n${at}.Out n${at + 1}.In1\nset n${at + 1}.In2 1`);
      await say(Array.from({ length: 1001 }, (_, at) => `new Add n${at}`).join('\n'));
      const steps = ['sources', 'dependents'].map((name) => vi.spyOn(Box.prototype, name, 'get'));
      onTestFinished(() => steps.forEach((spy) => spy.mockRestore()));
      await say((way === 'forwards' ? links : links.reverse()).join('\n'));
      expect(await say(links.map((_, at) => `print $n${at + 1}.Out$`).join('\n'))).toMatch(/^1\n2\n[^]*\n1000$/);
      expect(await say('set n0.In2 5\nprint $n1000.Out$')).toBe('1005');
      for (const { mock } of steps) expect(mock.calls.length).toBeLessThan(20_000);
      expect((await failureOf(say('connect n1000.Out n0.In1'))).message).toMatch(/cycle/);
    },
  );

  test('boxes that are nested without measure are refused', async () => {
    const { say } = await probing('define T0\nendefine');
    const nested = Array.from({ length: 5000 }, (_, at) => `define T${at + 1}\nnew T${at} inner\nendefine`);
    expect((await failureOf(say(nested.join('\n')))).code).toBe('limit-exceeded');
  });

  test('a box that failed runs again once it is mended', async () => {
    const { say } = await probing('new Div d\nset d.In1 1\nset d.In2 0');
    expect((await failureOf(say('exec d'))).message).toBe('d (std::Div): 1 and 0 give no number.');
    expect(await say('set d.In2 4\nprint $d.Out$')).toBe('0.25');
  });

  test("a program's own type connects through its adaptor", async () => {
    const angle = { name: 'angle', parse: (text) => ({ degrees: Number(text) }) };
    const Turn = defineBox({
      name: 'Turn',
      description: 'Passes an angle on',
      inputs: { In: input(angle, 'An angle') },
      outputs: { Out: output(angle, 'The same') },
      process: ({ In }) => ({ Out: In }),
    });
    const adaptors = [defineAdaptor(angle, types.double, ({ degrees }) => degrees / 360)];
    const { interpreter } = interpreterWith({
      packages: [{ name: 'angles', description: '', boxes: [Turn], adaptors }],
    });
    await interpreter.run('include angles\ninclude std\nnew Turn t\nnew Add a\nset t.In 90\nconnect t.Out a.In1');
    expect(await interpreter.get('a.Out')).toBe(0.25);
  });
});

describe('a fault in a script is told with its file and line, before anything runs', () => {
  test.each([
    ['new Ad a', /no box type "Ad". Did you mean Add\?$/],
    ['new Slidre s', /Did you mean Slider\? It comes with "include wx"/],
    ['conect a.Out b.In1', /Did you mean connect\?/],
    ['set sun.In1 1', /no box "sun". Did you mean sum\?/],
    ['set sum.in1 1', /has no input "in1". Did you mean In1\?/],
    ['set sum.In1 1,5', /sum.In1: "1,5" is not a number/],
    ['set sum.In1 1 2', /needs quotes/],
    ['set sum.In1 “1”', /typographic quote/],
    ['connect reader.Out sum.In1', /reader.Out is of type image and sum.In1 of type double/],
    ['connect next.Out sum.In2', /cycle: sum -> next -> sum/],
    ['set next.In1 3', /connected to sum.Out/],
    ['print $reader.Out$', /cannot be printed/],
    ['include faulty', /cannot include itself: .*faulty.bbs -> .*faulty.bbs/],
    ['include wxvkt', /Did you mean wxvtk\?/],
    ['unload std', /sum is of the package std/],
    ['define Open', /has no end/],
    ['/* open', /has no end/],
    ['version 2', /Upgrade Voxcast/],
  ])('%s', async (line, message) => {
    const start =
      'include std\ninclude itk\nnew Add sum\nnew Add next\nconnect sum.Out next.In1\nnew ImageReader reader\nprint early';
    const file = writeScript(folder, 'faulty.bbs', `${start}\n${line}\n`);
    const { interpreter, printed } = interpreterWith();
    const error = await failureOf(interpreter.runFile(file));
    expect(error.message.startsWith(`${file}:8: `)).toBe(true);
    expect(error.message).toMatch(message);
    expect([error.details.line, printed]).toEqual([8, []]);
  });
});

describe('the sample of version 1', () => {
  const text = readFileSync(SAMPLE, 'utf8');

  test.each([
    ['as it is', text],
    ['from Windows', `\uFEFF${text.replaceAll('\n', '\r\n')}`],
    ['in UTF-16', Buffer.from(`\uFEFF${text}`, 'utf16le')],
  ])('prints the same %s', async (_, content) => {
    const { interpreter, printed } = interpreterWith();
    await interpreter.runFile(writeScript(folder, 'sample.bbs', content));
    expect(printed).toEqual([
      'Fläche "A" = 2.25 mm², for $2\nand a second line',
      `flowchart LR
  b0["side<br>std::StringRelay"]
  b1["product<br>std::Mul"]
  b0 -->|"Out → In1"| b1
  b0 -->|"Out → In2"| b1
  i2(["Side"]) -->|"In"| b0
  b1 -->|"Out"| o1(["Area"])`,
      expect.stringMatching(/^usage : exec/),
    ]);
  });

  test('takes an input in place of what it sets, and is refused in a legacy code page', async () => {
    const { interpreter, printed } = interpreterWith();
    expect((await failureOf(interpreter.runFile(SAMPLE, { sid: 3 }))).message).toMatch(/Did you mean side\?/);
    const legacy = writeScript(folder, 'legacy.bbs', Buffer.from(text, 'latin1'));
    expect((await failureOf(interpreter.runFile(legacy))).message).toMatch(/:\d+: This line is not UTF-8/);
    await interpreter.runFile(SAMPLE, { side: 3 });
    expect(printed[0]).toMatch(/= 9 mm/);
  });
});

test('an empty script is refused', async () => {
  const { interpreter } = interpreterWith();
  expect((await failureOf(interpreter.runFile(writeScript(folder, 'empty.bbs', '')))).code).toBe('invalid-data');
});

test('completion offers commands, types, boxes and ports', async () => {
  const { interpreter } = interpreterWith();
  await interpreter.run('include std\nnew Add sum');
  const choices = async (line) => (await interpreter.complete(line))[0];
  expect(await choices('con')).toEqual(['connect']);
  expect(await choices('new Str')).toEqual(['StringRelay', 'StringSelect']);
  expect(await choices('connect sum.Out s')).toEqual(['sum.']);
  expect(await choices('set sum.In')).toEqual(['sum.In1', 'sum.In2']);
  expect(await choices('print "it is $sum.O')).toEqual(['sum.Out$']);
});

describe('docs/pipelines.md', () => {
  test('has scripts that hold, as do the examples', async () => {
    const [surface, mean] = [...readDoc('docs/pipelines.md').matchAll(/^```\n(include[^]*?)```/gm)].map(
      ([, text]) => text,
    );
    const { interpreter, say } = interpreterWith();
    const { inputs } = await interpreter.describeFile(writeScript(folder, 'surface.bbs', surface));
    expect(inputs).toEqual([{ name: 'scan', type: 'string', description: 'A CT', required: true }]);
    expect(await say(`${mean}new Mean m\nset m.a 1\nset m.b 4\nprint $m.mean$`)).toBe('2.5');
    const { graph } = await interpreter.describeFile(join(import.meta.dirname, '../../examples/explore.bbs'));
    expect(graph).toMatch(/-\.->\|"BoxChange → BoxExecute"/);
  });

  test('has every command', () => {
    const stated = tableUnder('docs/pipelines.md', 'Commands').map(([usage]) => usage.replaceAll('\\|', '|'));
    expect(stated).toEqual([...COMMANDS].map(([name, { usage }]) => `${name} ${usage}`.trim()));
  });

  test('has every box, with its ports and their initial values', async () => {
    const session = new Session({ packages: STANDARD_PACKAGES, scriptFolders: [], print() {} });
    await session.runScript({
      file: '',
      identity: '',
      text: STANDARD_PACKAGES.map(({ name }) => `include ${name}`).join('\n'),
    });
    const cellOf = (ports) =>
      [...ports]
        .filter(([name]) => !name.startsWith('Box'))
        .map(([name, { port, value }]) => {
          const initial = value === undefined ? '' : port.type.format(value);
          return `${name}${initial && `=${initial}`}`;
        })
        .join(', ')
        .replace(/\b([A-Za-z]+)(\d), (?:\1\d, ){2,}\1(\d+)/g, '$1$2…$1$3');
    const rows = session.library.types
      .filter(({ packageName }) => packageName !== 'user')
      .map((type) => new Box(type, 'box'))
      .map(({ type, inputs, outputs }) => [
        type.packageName,
        type.name,
        type.description,
        cellOf(inputs),
        cellOf(outputs),
      ]);
    expect(tableUnder('docs/pipelines.md', 'Boxes')).toEqual(rows);
  });
});

test.each([
  [String.raw`"C:\data\" # folder`, ['C:\\data\\']],
  [String.raw`"data\" // the "main" one`, ['data\\']],
  [String.raw`"C:\a\" "D:\b\"`, ['C:\\a\\', 'D:\\b\\']],
  [String.raw`"a 5\" # disk"`, ['a 5" # disk']],
  [String.raw`"say \"hi\"`, ['say "hi"']],
  [String.raw`"C:\x \"y\" # z"`, ['C:\\x "y" # z']],
])('the words of %s tell a folder from an escaped quote', (line, words) => {
  expect(wordsOf(line)).toEqual(words);
});
