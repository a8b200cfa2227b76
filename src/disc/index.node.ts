export { type ConvertDiscOptions, type ConvertDiscResult, convertDisc } from "./convert/convert.node.js";
export { type FoundDisc, findDiscs } from "./images/find.node.js";
export { type OpenDiscFileOptions, openDiscFile } from "./images/open.node.js";
