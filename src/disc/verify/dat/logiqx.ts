import { Parser } from "htmlparser2";
import {
  type Attributes,
  type DatGame,
  type DatParser,
  DEEPEST_NESTING,
  datOverLimit,
  GameDraft,
  invalidDat,
  isGameElement,
} from "./dat.js";

/** Logiqx XML and MAME's lists. The DTD is never fetched, and only XML's own entities are expanded. */
export function logiqxParser(datName: string, onGame: (game: DatGame) => void): DatParser {
  /** Elements that the text itself has yet to close. */
  let depth = 0;
  let game: { readonly name?: string; readonly depth: number; readonly draft: GameDraft } | undefined;
  const handler = {
    onopentag(element: string, attributes: Attributes): void {
      if (++depth > DEEPEST_NESTING)
        throw datOverLimit(datName, `its elements are nested more than ${DEEPEST_NESTING} deep`);
      if (game) game.draft.add(element, attributes);
      else if (isGameElement(element)) game = { name: attributes.name, depth, draft: new GameDraft() };
    },
    onclosetag(): void {
      if (game?.depth !== depth--) return;
      onGame(game.draft.finish(game.name));
      game = undefined;
    },
  };
  const parser = new Parser(handler, { xmlMode: true, lowerCaseTags: true, lowerCaseAttributeNames: true });
  return {
    write: (text) => parser.write(text),
    end(): void {
      if (depth > 0) throw invalidDat(datName, "it is cut short");
    },
  };
}
