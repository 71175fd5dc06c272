import type { RenderParamsUpdate } from '../render-params/mask.js';
import { fieldsToSave, PRESET_FORMAT, PRESET_VERSION, type WritePresetOptions } from './content.js';

type Text = string | number | boolean | number[];

function isText(value: unknown): value is Text {
  if (Array.isArray(value)) return value.length > 0 && value.every((item) => typeof item === 'number');
  return typeof value !== 'object';
}

function spelled(value: Text): string {
  const text = Array.isArray(value) ? value.join(' ') : String(value);
  return text.replace(/[<>&"\t\r\n]/g, (character) => `&#${character.charCodeAt(0)};`);
}

function enclosed(name: string, attributes: string, children: [name: string, value: unknown][]): string[] {
  if (children.length === 0) return [`<${name}${attributes}/>`];
  const inner = children.flatMap(([childName, value]) => element(childName, value)).map((line) => `  ${line}`);
  return [`<${name}${attributes}>`, ...inner, `</${name}>`];
}

function element(name: string, value: unknown): string[] {
  if (value === null) return [`<${name} nil="true"/>`];
  if (isText(value)) return [`<${name}>${spelled(value)}</${name}>`];
  if (Array.isArray(value))
    return enclosed(
      name,
      '',
      value.map((item) => ['item', item]),
    );
  const fields = Object.entries(value as object).filter(([, field]) => field !== undefined);
  const attributes = fields.map(([key, field]) => (isText(field) ? ` ${key}="${spelled(field)}"` : '')).join('');
  return enclosed(
    name,
    attributes,
    fields.filter(([, field]) => !isText(field)),
  );
}

/** A preset file's text. It holds the look, or with a `mask` the masked fields. */
export function writeParamsToXml(params: RenderParamsUpdate, options: WritePresetOptions = {}): string {
  const root = enclosed(PRESET_FORMAT, ` version="${PRESET_VERSION}"`, Object.entries(fieldsToSave(params, options)));
  return ['<?xml version="1.0" encoding="UTF-8"?>', ...root, ''].join('\n');
}
