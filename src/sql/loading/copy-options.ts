/** An option of `COPY`, under its lower-case name in the parenthesised syntax, to which the older one is reduced. */
export interface CopyOption {
  readonly name: string;
  /** A word, string or number as text; a list of column names; or null when the name stands alone. `*` is '*'. */
  readonly value: string | readonly string[] | null;
}
