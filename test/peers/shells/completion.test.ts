import { execFileSync } from "node:child_process";
import { symlinkSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { describe, expect, test } from "vitest";
import { BUILT_CLI } from "../../support/cli.js";
import { scratchFolder } from "../../support/files.js";
import { hasPrograms } from "../../support/peers.js";

function wordsFrom(shell: string, script: string) {
  const cwd = scratchFolder();
  symlinkSync(BUILT_CLI, join(cwd, "discwire"));
  writeFileSync(join(cwd, "game.cue"), "");
  const env = { HOME: cwd, PATH: `${cwd}${delimiter}${process.env.PATH}` };
  return execFileSync(shell, ["-c", script], { cwd, env, encoding: "utf8" }).trim().split(/\s+/);
}

describe.runIf(hasPrograms("bash", "zsh", "fish"))("the completion script", () => {
  test("works in bash", () => {
    const script =
      'source <(discwire completion bash); COMP_WORDS=(discwire disc ver); COMP_CWORD=2; _discwire discwire ver; echo "$COMPREPLY"';
    expect(wordsFrom("bash", script)).toEqual(["verify"]);
  });

  // Outside an editor, zsh has neither `compdef` nor `compadd`.
  test("works in zsh", () => {
    const script = `compdef() {}; compadd() { print $found }; _files() { print files }; source <(discwire completion zsh)
      words=(discwire disc ver); CURRENT=3; _discwire; words=(discwire disc verify ""); CURRENT=4; _discwire`;
    expect(wordsFrom("zsh", script)).toEqual(["verify", "files"]);
  });

  test("works in fish", () => {
    const script =
      "discwire completion fish | source; complete -C 'discwire disc ver'; complete -C 'discwire disc verify ga'";
    expect(wordsFrom("fish", script)).toEqual(["verify", "game.cue"]);
  });
});
