import { Argument, type Command, Option } from "commander";
import type { Cli } from "./cli.js";
import { addExamples } from "./examples.js";

/** Each script asks Discwire itself for the words, so it never goes stale, and offers files where there are none. */
const SCRIPTS: Readonly<Record<string, string>> = {
  bash: `_discwire() {
  COMPREPLY=($(compgen -W "$(discwire completion bash --after -- "\${COMP_WORDS[@]:1:COMP_CWORD}")" -- "$2"))
}
complete -o default -F _discwire discwire`,
  zsh: `_discwire() {
  local -a found=(\${(f)"$(discwire completion zsh --after -- "\${(@)words[2,CURRENT]}")"})
  if (( $#found )); then compadd -a found; else _files; fi
}
compdef _discwire discwire`,
  fish: `function __discwire_words
  set -l typed (commandline -opc)
  set -e typed[1]
  set -l begun (commandline -ct)
  discwire completion fish --after -- $typed "$begun"
end
complete -c discwire -f -n 'count (__discwire_words) >/dev/null' -a '(__discwire_words)'`,
};

/** What may stand where the last of `words`, which is being typed, stands. */
function candidatesFor(program: Command, words: readonly string[]): readonly string[] {
  const before = words.slice(0, -1);
  const command = before.reduce(
    (parent, word) => parent.commands.find((each) => each.name() === word) ?? parent,
    program,
  );
  const options = command.createHelp().visibleOptions(command);
  const valued = options.find(({ long, short, required }) => required && [long, short].includes(before.at(-1) ?? "-"));
  if (valued) return valued.argChoices ?? [];
  if (words.at(-1)?.startsWith("-")) return options.flatMap(({ long }) => long ?? []);
  if (command.commands.length > 0) return command.commands.map((each) => each.name());
  return before.at(-1) === command.name() ? (command.registeredArguments[0]?.argChoices ?? []) : [];
}

export function defineCompletion(command: Command, cli: Cli, programFor: (name?: string) => Promise<Command>): void {
  addExamples(command, "completion bash >> ~/.bashrc", "completion fish > ~/.config/fish/completions/discwire.fish")
    .description("print a script that makes a shell complete commands and options")
    .usage("<shell>")
    .addArgument(new Argument("<shell>", "the shell to write it for").choices(Object.keys(SCRIPTS)))
    .addOption(new Option("--after").hideHelp())
    .allowExcessArguments()
    .action(async (shell: string, { after }: { readonly after?: boolean }) => {
      if (!after) return cli.print(SCRIPTS[shell]!.split("\n"));
      const words = command.args.slice(1);
      const candidates = candidatesFor(await programFor(words[0]), words);
      cli.print(candidates.filter((word) => word.startsWith(words.at(-1) ?? "")));
    });
}
