package com.jaguar.jdbc.internal.jaguar;

import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.postgresql.core.Parser;

/** Respells what pgjdbc's scan for parameters and semicolons would misread: curly quotes and bare paths. */
final class JaguarSql {
  private static final Pattern QUERY =
      Pattern.compile("[\\s(]*(select|with|values|table)\\b", Pattern.CASE_INSENSITIVE);
  private static final Pattern LOAD = Pattern.compile("load\\s+file\\s", Pattern.CASE_INSENSITIVE);
  private static final Pattern LOAD_HEAD = Pattern.compile(
      "load\\s+file\\s+(?:\"(?<quoted>(?:[^\"]|\"\")*+)\"|“(?<curly>[^”]*)”"
          + "|(?<bare>[^\\s;'‘’][^;\\r\\n]*?)(?=\\s))(?=\\s*into[\\s\"])",
      Pattern.CASE_INSENSITIVE);

  private JaguarSql() {}

  static boolean startsAsQuery(String sql) {
    return QUERY.matcher(sql).region(startOfStatement(sql), sql.length()).lookingAt();
  }

  /** The offset of the first character that is neither blank nor in a comment. */
  static int startOfStatement(String sql) {
    int at = 0;
    while (at < sql.length()) {
      if (sql.startsWith("--", at)) {
        at = Parser.parseLineComment(sql.toCharArray(), at) + 1;
      } else if (sql.startsWith("/*", at)) {
        at = Parser.parseBlockComment(sql.toCharArray(), at) + 1;
      } else if (Character.isWhitespace(sql.charAt(at))) {
        at++;
      } else {
        break;
      }
    }
    return Math.min(at, sql.length());
  }

  static String standardise(String sql) {
    String quoted = quoteLoadPath(sql);
    return quoted.indexOf('‘') < 0 && quoted.indexOf('’') < 0 ? quoted : straightenQuotes(quoted.toCharArray());
  }

  /** Whether a statement is a {@code load file}, however its path is written. */
  static boolean isFileLoad(String sql) {
    return LOAD.matcher(sql).region(startOfStatement(sql), sql.length()).lookingAt();
  }

  private static String quoteLoadPath(String sql) {
    Matcher head = LOAD_HEAD.matcher(sql).region(startOfStatement(sql), sql.length());
    if (!head.lookingAt()) {
      return sql;
    }
    String path = head.group("quoted") != null
        ? head.group("quoted").replace("\"\"", "\"")
        : head.group(head.group("curly") != null ? "curly" : "bare");
    return "load file '" + path.replace("'", "''") + "'" + sql.substring(head.end());
  }

  /** One character replaces one, so the server's error positions stay true. */
  private static String straightenQuotes(char[] sql) {
    for (int at = 0; at < sql.length; at++) {
      switch (sql[at]) {
        case '‘':
        case '’':
          at = straightenString(sql, at);
          break;
        case '\'':
          at = Parser.parseSingleQuotes(sql, at, true);
          break;
        case '"':
          at = Parser.parseDoubleQuotes(sql, at);
          break;
        case '$':
          at = Parser.parseDollarQuotes(sql, at);
          break;
        case '-':
          at = Parser.parseLineComment(sql, at);
          break;
        case '/':
          at = Parser.parseBlockComment(sql, at);
          break;
        default:
          break;
      }
    }
    return new String(sql);
  }

  /** Either kind of quote closes a pasted string, and two together stand for one. Returns the closing offset. */
  private static int straightenString(char[] sql, int open) {
    sql[open] = '\'';
    for (int at = open + 1; at < sql.length; at++) {
      if (isClosing(sql, at)) {
        sql[at] = '\'';
        if (!isClosing(sql, at + 1)) {
          return at;
        }
        sql[++at] = '\'';
      }
    }
    return sql.length;
  }

  private static boolean isClosing(char[] sql, int at) {
    return at < sql.length && (sql[at] == '\'' || sql[at] == '’');
  }
}
