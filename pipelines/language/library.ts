import { nearest, refuse, refuseUnknown } from '../faults.js';
import { STANDARD_ADAPTORS, type Adaptor } from '../graph/adaptors.js';
import type { BoxPackage, BoxType } from '../graph/box-type.js';
import { isControl } from '../graph/box.js';
import { checkName } from '../graph/wiring.js';

export const USER = 'user';

function checkPackage(given: BoxPackage): void {
  if (typeof given?.name !== 'string' || !Array.isArray(given.boxes))
    refuse('A package is { name, description, boxes }.');
  checkName(given.name);
  for (const box of given.boxes) {
    if (typeof box?.name !== 'string' || typeof box.process !== 'function' || !box.inputs || !box.outputs) {
      refuse(`A box of the package ${given.name} lacks its name, inputs, outputs or process.`);
    }
    for (const [name, port] of [...Object.entries(box.inputs), ...Object.entries(box.outputs)]) {
      if (isControl(checkName(name))) refuse(`${box.name} cannot have a port ${name}: every box has that one.`);
      if (!port?.type?.name) refuse(`${box.name}.${name} has no type. Make it with input, optional or output.`);
    }
  }
}

/** The packages that can be loaded, and the box types of those that are. */
export class Library {
  readonly available = new Map<string, BoxPackage>();
  readonly loaded = new Map([[USER, new Map<string, BoxType>()]]);

  constructor(packages: BoxPackage[]) {
    for (const each of packages) {
      checkPackage(each);
      if (this.available.has(each.name) || each.name === USER) {
        refuse(`There is already a package ${each.name}. Choose another name.`, 'already-exists');
      }
      this.available.set(each.name, each);
    }
  }

  get types(): BoxType[] {
    return [...this.loaded.values()].flatMap((types) => [...types.values()]);
  }

  get adaptors(): Adaptor[] {
    return [
      ...[...this.loaded.keys()].flatMap((name) => this.available.get(name)?.adaptors ?? []),
      ...STANDARD_ADAPTORS,
    ];
  }

  load(name: string): BoxPackage {
    const found =
      this.available.get(name) ?? refuseUnknown(`There is no package "${name}".`, name, this.available.keys());
    if (!this.loaded.has(name)) {
      this.loaded.set(name, new Map(found.boxes.map((box) => [box.name, { ...box, packageName: name }])));
    }
    return found;
  }

  add(type: BoxType): void {
    const types = this.loaded.get(type.packageName) ?? new Map<string, BoxType>();
    this.loaded.set(type.packageName, types.set(type.name, type));
  }

  /** By `Name` or `package::Name`. A script's own come first, so that a box added to a package later cannot take their place. */
  find(name: string): BoxType | undefined {
    const [own, packageName] = name.split('::').reverse();
    return this.types.find((type) => type.name === own && (packageName ?? type.packageName) === type.packageName);
  }

  get(name: string): BoxType {
    const found = this.find(name);
    if (found) return found;
    const homes = new Map<string, string>();
    for (const { name: home, boxes, script = '' } of this.available.values()) {
      for (const box of boxes) homes.set(box.name, home);
      for (const [, defined] of script.matchAll(/^\s*define (\S+)/gm)) homes.set(defined!, home);
    }
    const known = new Set([...this.types.map((type) => type.name), ...homes.keys()]);
    const meant = nearest(name.split('::').at(-1)!, known);
    const guess = meant && meant !== name ? ` Did you mean ${meant}?` : '';
    const where = meant && !this.find(meant) ? ` It comes with "include ${homes.get(meant)}".` : '';
    return refuse(
      `There is no box type "${name}".${guess + where || ' "help packages" lists those that are loaded.'}`,
      'not-found',
    );
  }
}
