import { describe, test } from "vitest";
import { STUBS } from "../../support/player.js";
import { CHIP_PLAYERS, PLAYERS, runImageJobs, runMainJobs, specOf } from "../../support/player-matrix.js";

describe.each(STUBS)("with the %s stub", (stub) => {
  for (const player of PLAYERS) test(`dump, backup and restore: ${specOf(player)}`, () => runMainJobs(player, stub));
  for (const player of CHIP_PLAYERS)
    test(`the whole chip, both ways: ${specOf(player)}`, () => runImageJobs(player, stub));
});
