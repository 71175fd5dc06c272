import { isUtf8 } from 'node:buffer';
import { createRequire } from 'node:module';
import type * as Library from 'dicom-character-set';

const ESCAPE = 0x1b;

const require = createRequire(import.meta.url);
let library: typeof Library | undefined;

/** Loaded on first use. It predates Latin-9, which is added to its table. */
function loadLibrary(): typeof Library {
  const loaded = require('dicom-character-set') as typeof Library;
  const { characterSets } = loaded;
  const [ascii, latin1] = characterSets['ISO 2022 IR 100']!.elements!;
  const latin9 = { ...latin1, escapeSequence: [ESCAPE, 0x2d, 0x62], encoding: 'iso-8859-15' };
  characterSets['ISO_IR 203'] = { encoding: latin9.encoding };
  characterSets['ISO 2022 IR 203'] = { extension: true, elements: [ascii!, latin9] };
  return loaded;
}

/** The defined terms (PS3.3 C.12.1.1.2), from the many spellings that scanners and anonymisers write. */
function termsOf(declared: string, bytes: Buffer): string[] {
  const terms = declared.split('\\').map((term) => {
    const [, extended, number] = /^ISO[ _-]*(2022)?[ _-]*IR[ _-]*(\d+)$/i.exec(term.trim()) ?? [];
    if (!number) return term.trim();
    return extended || bytes.includes(ESCAPE) ? `ISO 2022 IR ${number}` : `ISO_IR ${number}`;
  });
  // Korean and Chinese writers leave out the escape sequence: their set is then in use from the start.
  if (!bytes.includes(ESCAPE) && terms.length === 2 && /^(ISO.*IR 6)?$/.test(terms[0]!)) terms.shift();
  const named = terms.map((term) => term.replace(/^ISO_IR (149|58)$/, 'ISO 2022 IR $1'));
  // The sets of kanji cannot come first, though they are often given alone.
  return /IR (87|159)$/.test(named[0]!) ? ['', ...named] : named;
}

/** Decodes text that is not plain ASCII, by the SpecificCharacterSet of its data set. */
export function decodeText(bytes: Buffer, declared: string | undefined, vr: 'PN' | 'LO'): string {
  // Tools rewrite names in UTF-8 and leave the tag as it was. Text in Latin-1 is next to never valid UTF-8.
  const isDefault = !declared || /^ISO.?IR.?(6|100)$/i.test(declared);
  if (isDefault && isUtf8(bytes)) return bytes.toString('utf8');
  try {
    const terms = isDefault ? ['ISO_IR 100'] : termsOf(declared, bytes);
    return (library ??= loadLibrary()).convertBytes(terms.join('\\'), bytes, { vr });
  } catch {
    // An unknown character set is no reason to refuse the pictures.
    return bytes.toString(isUtf8(bytes) ? 'utf8' : 'latin1');
  }
}
