/** Bounds the memory of a syntax tree. An insert of 100,000 rows of five columns has 1.2 million. */
export const MAX_TOKENS = 2_000_000;
/** Bounds the parser's own recursion: parentheses, subqueries and calls within one another. */
export const MAX_NESTING = 250;
/** Bounds the recursion of whatever walks the tree. Each link of a chain such as `a + b + c` adds a level. */
export const MAX_TREE_HEIGHT = 1000;
export const MAX_NAME_BYTES = 255;
/** The protocol counts parameters in 16 bits. */
export const MAX_PARAMETERS = 65_535;
