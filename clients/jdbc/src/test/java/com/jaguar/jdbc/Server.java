package com.jaguar.jdbc;

import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.StringJoiner;

/** The server that test/clients/java.test.js started. */
final class Server {
  static final int PORT = Integer.getInteger("jaguar.port");
  static final String URL = "jdbc:jaguar://127.0.0.1:" + PORT + "/test";
  static final String USER = "test";
  static final String PASSWORD = "test";

  private Server() {}

  static Connection connect() throws SQLException {
    return DriverManager.getConnection(URL, USER, PASSWORD);
  }

  /** Returns the update count. */
  static int run(Connection connection, String sql) throws SQLException {
    try (Statement statement = connection.createStatement()) {
      statement.execute(sql);
      return statement.getUpdateCount();
    }
  }

  /** The only value of a query. */
  static String value(Connection connection, String sql) throws SQLException {
    try (Statement statement = connection.createStatement()) {
      ResultSet result = statement.executeQuery(sql);
      return String.join("\n", rows(result, result.getMetaData().getColumnLabel(1)));
    }
  }

  /** Each row as the named columns with spaces between. */
  static List<String> rows(ResultSet result, String... columns) throws SQLException {
    List<String> rows = new ArrayList<>();
    while (result.next()) {
      StringJoiner row = new StringJoiner(" ");
      for (String column : columns) {
        row.add(result.getString(column));
      }
      rows.add(row.toString());
    }
    return rows;
  }
}
