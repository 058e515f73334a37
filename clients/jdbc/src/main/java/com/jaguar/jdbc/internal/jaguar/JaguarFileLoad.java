package com.jaguar.jdbc.internal.jaguar;

import java.io.FileInputStream;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.InputStream;
import java.sql.SQLException;
import java.sql.SQLWarning;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.postgresql.copy.CopyIn;
import org.postgresql.core.QueryExecutor;
import org.postgresql.core.ResultHandler;

/** A {@code load file} statement. The driver opens the path written in it, and no other, and streams the bytes. */
final class JaguarFileLoad {
  private static final int BUFFER_BYTES = 1 << 20;
  private static final Pattern STANDARD_FORM =
      Pattern.compile("load\\s+file\\s+'((?:[^']|'')*+)'(.*)", Pattern.CASE_INSENSITIVE | Pattern.DOTALL);

  private final String path;
  private final String serverStatement;

  private JaguarFileLoad(String path, String serverStatement) {
    this.path = path.startsWith("~/") ? System.getProperty("user.home") + path.substring(1) : path;
    this.serverStatement = serverStatement;
  }

  /** Null for any other statement. */
  static JaguarFileLoad parse(String sql) {
    if (!JaguarSql.isFileLoad(sql)) {
      return null;
    }
    String standard = JaguarSql.standardise(sql);
    Matcher parts = STANDARD_FORM.matcher(standard.substring(JaguarSql.startOfStatement(standard)));
    if (!parts.matches()) {
      return null;
    }
    return new JaguarFileLoad(parts.group(1).replace("''", "'"), "load stdin " + parts.group(2));
  }

  /** Reports to {@code handler} as an update would, with the server's notices as warnings. */
  void run(QueryExecutor wire, boolean isAutoCommit, ResultHandler handler) throws SQLException {
    long rowCount;
    try (InputStream file = new FileInputStream(path)) {
      rowCount = send(file, (CopyIn) wire.startCopy(serverStatement, isAutoCommit));
    } catch (FileNotFoundException failure) {
      throw new SQLException("Cannot open " + failure.getMessage() + " on the client's machine.", "58P01", failure);
    } catch (IOException failure) {
      throw new SQLException("Cannot read " + path + ": " + failure.getMessage(), "58030", failure);
    }
    SQLWarning notices = wire.getWarnings();
    if (notices != null) {
      handler.handleWarning(notices);
    }
    handler.handleCommandStatus("COPY " + rowCount, rowCount, 0);
    handler.handleCompletion();
  }

  private static long send(InputStream file, CopyIn copy) throws IOException, SQLException {
    byte[] buffer = new byte[BUFFER_BYTES];
    try {
      for (int length = file.read(buffer); length >= 0; length = file.read(buffer)) {
        copy.writeToCopy(buffer, 0, length);
      }
    } catch (IOException failure) {
      copy.cancelCopy();
      throw failure;
    }
    return copy.endCopy();
  }
}
