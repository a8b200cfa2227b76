import { declareValuePlugin, PluginKind } from "@stryker-mutator/api/plugin";

const WORDED = /^(hint|message|reason)$/;
/** The argument of each of these that is only wording. */
const WORDED_ARGUMENT = {
  DiscwireError: 1,
  onFile: 0,
  onFileSync: 0,
  explainFileError: 1,
  fileInUse: 0,
  checkInteger: 0,
};

function isWording({ parent, key, listKey }) {
  if (listKey === "arguments") return WORDED_ARGUMENT[parent.callee.name] === key;
  return (key === "value" && WORDED.test(parent.key?.name)) || (key === "init" && WORDED.test(parent.id?.name));
}

/** A message's words decide nothing, so they are not mutated. An error's code is. */
export const strykerPlugins = [
  declareValuePlugin(PluginKind.Ignore, "wording", {
    shouldIgnore: (path) => (isWording(path) && /Literal$/.test(path.type) ? "wording" : undefined),
  }),
];
