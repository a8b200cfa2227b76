interface NodeGlobals {
  readonly process?: { getBuiltinModule?(name: string): unknown };
}

/**
 * One of Node's own modules, or undefined in a browser. It is for portable code that has a way of its own too, and
 * only takes Node's because that is quicker. A bundler does not see it as an import.
 */
export function nodeBuiltin<Module>(name: string): Module | undefined {
  return (globalThis as NodeGlobals).process?.getBuiltinModule?.(name) as Module | undefined;
}
