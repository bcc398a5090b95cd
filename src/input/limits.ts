/** How deep XML elements may nest. Real logs and nets stay under 10. */
export const MAX_DEPTH = 100;

/** The most bytes in one XML tag, text or comment, or in one row of a table. */
export const MAX_VALUE_BYTES = 16 * 2 ** 20;

/** How many times its own size a compressed file may unpack to. Real logs stay under 150. */
export const MAX_EXPANSION = 500;

/** A compressed file may always unpack to this many bytes, whatever its own size. */
export const FREE_UNPACKED_BYTES = 256 * 2 ** 20;
