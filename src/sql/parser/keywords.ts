export function wordSet(words: string): ReadonlySet<string> {
  return new Set(words.trim().split(/\s+/));
}

/** Reserved, except as the name of a function or a type. */
export const FUNCTION_ONLY_WORDS = wordSet(`
  authorization binary collation concurrently cross current_schema freeze full ilike inner is isnull join left like
  natural notnull outer overlaps right similar tablesample verbose`);

/** PostgreSQL's reserved words. The manual's language adds none. */
export const RESERVED_WORDS: ReadonlySet<string> = new Set([
  ...FUNCTION_ONLY_WORDS,
  ...wordSet(`
    all analyse analyze and any array as asc asymmetric both case cast check collate column constraint create
    current_catalog current_date current_role current_time current_timestamp current_user default deferrable desc
    distinct do else end except false fetch for foreign from grant group having in initially intersect into lateral
    leading limit localtime localtimestamp not null offset on only or order placing primary references returning
    select session_user some symmetric table then to trailing true union unique user using variadic when where window
    with`),
]);

/** The words that can label a result column only after `as`. */
export const LABELS_NEEDING_AS = wordSet(`
  array as char character create day except fetch filter for from grant group having hour intersect into isnull join
  limit minute month notnull offset on order over overlaps precision returning second to union varying where window
  with within without year`);
