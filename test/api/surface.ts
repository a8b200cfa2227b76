// What each entry point of the built package exports.
import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";
import manifest from "../../package.json";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const COMPILER_OPTIONS = { module: "NodeNext", lib: ["ESNext", "DOM"], types: ["node"], skipLibCheck: true };
export const ENTRIES = Object.entries(manifest.exports).flatMap(([subpath, target]) =>
  typeof target === "string" ? [] : [{ name: `discwire${subpath.slice(1)}`, types: target.types }],
);

export function readSurface() {
  // The compiler that builds the project has no API, so the extractor's own is borrowed.
  const ts = createRequire(import.meta.resolve("@microsoft/api-extractor"))("typescript");
  const { options } = ts.convertCompilerOptionsFromJson(COMPILER_OPTIONS, ROOT);
  const program = ts.createProgram(
    ENTRIES.map(({ types }) => ROOT + types),
    options,
  );
  const checker = program.getTypeChecker();
  const describe = (exported) => {
    const { declarations } = exported.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(exported) : exported;
    const statements = declarations.map((node) => (ts.isVariableDeclaration(node) ? node.parent.parent : node));
    return {
      name: exported.name as string,
      isType: statements.every((node) => ts.isInterfaceDeclaration(node) || ts.isTypeAliasDeclaration(node)),
      comment: statements[0].jsDoc?.at(-1).getText() ?? "",
      code: statements.map((node) => node.getText()).join("\n"),
    };
  };
  return ENTRIES.map(({ name, types }) => {
    const symbols = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(ROOT + types)));
    const exports: ReturnType<typeof describe>[] = symbols.map(describe);
    return { name, exports: exports.sort((left, right) => (left.name < right.name ? -1 : 1)) };
  });
}
