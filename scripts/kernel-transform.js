// Two optimisations of the kernels that neither the AssemblyScript compiler nor V8 makes by itself.
import { Node, NodeKind } from 'assemblyscript';
import { Transform } from 'assemblyscript/transform';

/** @typedef {import('assemblyscript').ForStatement} ForStatement */

/** @type {(node: unknown) => boolean} */
const hasContinue = (node) =>
  node instanceof Node && (node.kind === NodeKind.Continue || Object.values(node).flat().some(hasContinue));

/**
 * Turns `for (start; test; next) body` into `start; if (test) do { body; next } while (test)`.
 * V8 moves constants and other invariants out of a loop only if its body is sure to run. Otherwise it builds each
 * vector anew in every round, with three instructions and a register.
 * @param {ForStatement} loop
 * @returns {Node}
 */
function testedAtEnd(loop) {
  const { initializer, condition, incrementor, body, range } = loop;
  if (!condition || !incrementor || hasContinue(body)) return loop;
  const round = Node.createBlockStatement([body, Node.createExpressionStatement(incrementor)], range);
  const rounds = Node.createIfStatement(condition, Node.createDoStatement(round, condition, range), null, range);
  return Node.createBlockStatement(initializer ? [initializer, rounds] : [rounds], range);
}

/**
 * @param {unknown} part
 * @returns {unknown}
 */
function withLoopsRewritten(part) {
  if (Array.isArray(part)) return part.map(withLoopsRewritten);
  if (!(part instanceof Node)) return part;
  for (const [field, value] of Object.entries(part)) Reflect.set(part, field, withLoopsRewritten(value));
  return part.kind === NodeKind.For ? testedAtEnd(/** @type {ForStatement} */ (part)) : part;
}

export default class extends Transform {
  /** @param {import('assemblyscript').Parser} parser */
  afterParse(parser) {
    parser.sources.filter((source) => !source.isLibrary).forEach(withLoopsRewritten);
  }

  /**
   * Settles the constant arguments of inlined functions first. The usual order merges the copies of a loop that such
   * an argument tells apart, and leaves a test of it inside.
   * @param {import('assemblyscript/binaryen').default.Module} module
   */
  afterCompile(module) {
    module.runPasses(['precompute-propagate', 'dce', 'vacuum']);
  }
}
