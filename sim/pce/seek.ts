/** Where each zone starts. The first holds 10 sectors a turn, and each later one holds one more. */
const ZONE_STARTS = [
  0, 12573, 30245, 49524, 70409, 92901, 116999, 142704, 170015, 198933, 229457, 261588, 295325, 330669,
];
const INNERMOST_SECTORS_PER_TURN = 10;
const TURN_MS_PER_SECTOR = 13.347;
/** The measurements were made in video frames. */
const FRAME_MS = 16.66;

function turnsBetween(inner: number, outer: number): number {
  return ZONE_STARTS.reduce((turns, start, zone) => {
    const crossed = Math.min(outer, ZONE_STARTS[zone + 1] ?? Infinity) - Math.max(inner, start);
    return turns + Math.max(0, crossed) / (INNERMOST_SECTORS_PER_TURN + zone);
  }, 0);
}

/**
 * The milliseconds that the PC Engine's drive takes between two addresses, by the measurements of PCECD_seek.
 * @public
 */
export function pceSeekMs(from: number, to: number): number {
  const zone = Math.max(
    0,
    ZONE_STARTS.findLastIndex((start) => start <= to),
  );
  const halfTurn = (TURN_MS_PER_SECTOR * (INNERMOST_SECTORS_PER_TURN + zone)) / 2;
  const turns = turnsBetween(Math.min(from, to), Math.max(from, to));
  if (Math.abs(to - from) < 5) return 150 + halfTurn;
  if (turns <= 80) return 266 + halfTurn;
  if (turns <= 160) return 366 + halfTurn;
  if (turns <= 644) return 366 + halfTurn + ((turns - 161) * FRAME_MS) / 80;
  return 600 + ((turns - 644) * FRAME_MS) / 195;
}
