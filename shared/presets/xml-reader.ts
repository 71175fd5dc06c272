import { parseXml, XmlElement, XmlText } from '@rgrove/parse-xml';
import { z } from 'zod';
import { renderParamsSchema, type RenderParams } from '../render-params/schema.js';
import {
  badPreset,
  checkFields,
  checkVersion,
  foreignFile,
  PRESET_FORMAT,
  textOf,
  type PresetSource,
} from './content.js';

/** The part of JSON Schema that tells what XML's text stands for. Values are checked afterwards, by the real schema. */
interface Shape {
  type?: string | string[];
  anyOf?: Shape[];
  oneOf?: Shape[];
  properties?: Record<string, Shape>;
  items?: Shape;
  prefixItems?: Shape[];
}

const DECIMAL = /^[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?$/i;
const BOOLEANS = new Map([
  ['true', true],
  ['1', true],
  ['false', false],
  ['0', false],
]);

let paramsShape: Shape | undefined;

const alternatives = (shape: Shape): Shape[] => (shape.anyOf ?? shape.oneOf)?.flatMap(alternatives) ?? [shape];
const shapeOfItem = (list: Shape, index: number): Shape => list.prefixItems?.[index] ?? (list.items || {});
const childrenOf = ({ children }: XmlElement): XmlElement[] => children.filter((node) => node instanceof XmlElement);

function asType(shape: Shape, ...types: string[]): Shape | undefined {
  return alternatives(shape).find(({ type }) => [type].flat().some((each) => types.includes(each!)));
}

function readText(text: string, shape: Shape, path: string): unknown {
  const word = text.trim();
  const list = asType(shape, 'array');
  if (list) return (word.match(/\S+/g) ?? []).map((item, index) => readText(item, shapeOfItem(list, index), path));
  const isNumeric = asType(shape, 'number', 'integer');
  if (isNumeric && DECIMAL.test(word)) return Number(word);
  if (isNumeric && !asType(shape, 'string')) {
    throw badPreset(`${path}: ${JSON.stringify(word.slice(0, 40))} is no number. Write one like 0.25 or -1000.`);
  }
  return asType(shape, 'boolean') ? (BOOLEANS.get(word) ?? word) : word;
}

/** A field is an attribute or a child element, as the writer of the file prefers. */
function readFields(attributes: Record<string, string>, children: XmlElement[], shape: Shape, path: string): object {
  const known = Object.fromEntries(alternatives(shape).flatMap(({ properties = {} }) => Object.entries(properties)));
  const fields = new Map<string, unknown>();
  for (const [name, content] of [
    ...Object.entries(attributes),
    ...children.map((child) => [child.name, child] as const),
  ]) {
    const at = `${path}.${name}`;
    if (!Object.hasOwn(known, name)) throw badPreset(`${at} is unknown. Check its spelling, or upgrade Voxcast.`);
    if (fields.has(name)) throw badPreset(`${at} is given twice. Remove one.`);
    fields.set(
      name,
      typeof content === 'string' ? readText(content, known[name]!, at) : readElement(content, known[name]!, at),
    );
  }
  return Object.fromEntries(fields);
}

function refuseLooseText({ children }: XmlElement, path: string): void {
  if (children.some((node) => node instanceof XmlText && node.text.trim())) {
    throw badPreset(`${path} holds text where elements belong.`);
  }
}

function readElement(element: XmlElement, shape: Shape, path: string): unknown {
  const [children, [attribute, ...moreAttributes]] = [childrenOf(element), Object.keys(element.attributes)];
  const isBare = moreAttributes.length === 0 && children.length === 0 && !element.text.trim();
  if (element.attributes.nil === 'true' && isBare) return null;
  const list = asType(shape, 'array');
  if (asType(shape, 'object') || children.length > 0) refuseLooseText(element, path);
  if (asType(shape, 'object')) return readFields(element.attributes, children, shape, path);
  if (attribute !== undefined) throw badPreset(`${path} takes no attribute ${attribute}.`);
  if (children.length === 0) return readText(element.text, shape, path);
  return children.map((child, index) => {
    if (!list || child.name !== 'item') throw badPreset(`<${child.name}> does not belong in ${path}.`);
    return readElement(child, shapeOfItem(list, index), `${path}.${index}`);
  });
}

/** The parser expands no entity of a file's own, and fetches nothing. */
function parse(text: string): XmlElement | null {
  try {
    return parseXml(text).root;
  } catch (error) {
    throw badPreset(`it is not well-formed XML. ${(error as Error).message.split('\n')[0]}`);
  }
}

/** The render parameters in the content of an XML preset file, for `setRenderParams`. */
export function readParamsFromXml(source: PresetSource): Partial<RenderParams> {
  const root = parse(textOf(source));
  if (root?.name !== PRESET_FORMAT) throw foreignFile();
  const { version, ...attributes } = root.attributes;
  // The name is for people, and is no render parameter.
  delete attributes.name;
  const children = childrenOf(root).filter(({ name }) => name !== 'name');
  checkVersion(Number(version));
  refuseLooseText(root, 'params');
  paramsShape ??= z.toJSONSchema(renderParamsSchema, { io: 'input', unrepresentable: 'any' }) as Shape;
  return checkFields(readFields(attributes, children, paramsShape, 'params'));
}
