import { refuse } from '../faults.js';
import { Box, type Input, type Output } from '../graph/box.js';
import { signalType } from '../graph/types.js';
import type { Library } from './library.js';

/** A port as the boxes of one scope see it: which of them has it, and by what name. */
function labelsOf<Port extends Input | Output>(
  boxes: Box[],
  portsOf: (box: Box) => Map<string, Port>,
): Map<Port, [id: string, name: string]> {
  const labels = new Map<Port, [string, string]>();
  boxes.forEach((box, rank) => portsOf(box).forEach((port, name) => labels.set(port, [`b${rank}`, name])));
  return labels;
}

/** Names are checked when they are given, so none holds a character that means something to Mermaid. */
export function flowchartOf(scope: Box): string {
  const boxes = [...scope.children.values()];
  const [inputs, outputs] = [labelsOf(boxes, (box) => box.inputs), labelsOf(boxes, (box) => box.outputs)];
  const lines = boxes.map((box, rank) => {
    const label = `"${box.name}<br>${box.typeName}"`;
    return 'steps' in box.type ? `b${rank}[[${label}]]` : `b${rank}[${label}]`;
  });
  for (const [{ link, port }, [id, name]] of inputs) {
    const from = link && outputs.get(link.from);
    if (from) lines.push(`${from[0]} ${port.type === signalType ? '-.->' : '-->'}|"${from[1]} → ${name}"| ${id}`);
  }
  for (const [rank, [name, input]] of [...scope.inputs].entries()) {
    const to = inputs.get(input);
    if (to) lines.push(`i${rank}(["${name}"]) -->|"${to[1]}"| ${to[0]}`);
  }
  for (const [rank, [name, output]] of [...scope.outputs].entries()) {
    const from = outputs.get(output);
    if (from) lines.push(`${from[0]} -->|"${from[1]}"| o${rank}(["${name}"])`);
  }
  return ['flowchart LR', ...lines].join('\n  ');
}

export function mermaidOf(name: string | undefined, scope: Box, library: Library): string {
  if (name === undefined || name === 'workspace') return flowchartOf(scope);
  const box = scope.children.get(name) ?? new Box(library.get(name), name);
  return 'steps' in box.type ? flowchartOf(box) : refuse(`${name} is not a complex box, so it has no graph.`);
}
