// Rolling backups have names of their own, FILE.auto-N.bak, so that a backup which a user asked for is never removed.

/** What a further rolling backup does to a folder. */
export interface RollingStep {
  /** The name for the new backup. */
  readonly name: string;
  /** The backups to remove: all but the oldest and, with the new one, the `recent` newest. */
  readonly dropped: readonly string[];
  /** The newest one that is there now. */
  readonly newest: string | undefined;
}

/** `names` are the files beside the save called `save`. */
export function nextRollingBackup(save: string, names: readonly string[], recent: number): RollingStep {
  const nameOf = (number: number): string => `${save}.auto-${number}.bak`;
  const numbers = names
    .flatMap((name) => {
      const number = Number(/-(\d{1,15})\.bak$/.exec(name)?.[1]);
      return number > 0 && name === nameOf(number) ? [number] : [];
    })
    .sort((left, right) => left - right);
  const last = numbers.at(-1);
  return {
    name: nameOf((last ?? 0) + 1),
    dropped: numbers.slice(1, Math.max(1, numbers.length + 1 - recent)).map(nameOf),
    newest: last === undefined ? undefined : nameOf(last),
  };
}
