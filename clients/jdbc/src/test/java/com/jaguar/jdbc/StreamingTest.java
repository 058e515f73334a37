package com.jaguar.jdbc;

import static com.jaguar.jdbc.Server.run;
import static com.jaguar.jdbc.Server.value;
import static org.junit.Assert.assertEquals;
import static org.junit.Assert.assertTrue;

import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.Statement;
import org.junit.BeforeClass;
import org.junit.Test;

public class StreamingTest {
  private static final int ROWS = 25_000;

  @BeforeClass
  public static void fill() throws Exception {
    try (Connection connection = Server.connect()) {
      run(connection, "create table streamed (id int primary key, n int)");
      run(connection, "insert into streamed select i, 0 from generate_series(1, " + ROWS + ") i");
      run(connection, "create table hundreds (id int primary key)");
      run(connection, "insert into hundreds select i from generate_series(1, 400) i");
    }
  }

  private static int count(ResultSet result) throws Exception {
    int count = 0;
    while (result.next()) {
      count++;
    }
    return count;
  }

  @Test
  public void tenMillionRowsFitA128MegabyteHeap() throws Exception {
    assertTrue(Runtime.getRuntime().maxMemory() <= 128 << 20);
    try (Connection connection = Server.connect(); Statement statement = connection.createStatement()) {
      ResultSet result = statement.executeQuery("select streamed.id from hundreds cross join streamed");
      long sum = 0;
      while (result.next()) {
        sum += result.getLong(1);
      }
      assertEquals(400L * ROWS * (ROWS + 1) / 2, sum);
    }
  }

  @Test
  public void writesCommitAtOnceWhileAResultKeepsItsSnapshot() throws Exception {
    try (Connection connection = Server.connect(); Connection other = Server.connect()) {
      ResultSet result = connection.createStatement().executeQuery("select id from streamed where n = 0");
      run(connection, "update streamed set n = 1");
      assertEquals("0", value(other, "select count(*) from streamed where n = 0"));
      assertEquals(ROWS, count(result));
      run(connection, "update streamed set n = 0");
    }
  }

  @Test
  public void resultsLeftEarlyDoNotPileUp() throws Exception {
    try (Connection connection = Server.connect()) {
      for (int i = 0; i < 1500; i++) {
        try (Statement statement = connection.createStatement()) {
          statement.setFetchSize(2);
          assertTrue(statement.executeQuery("select * from hundreds").next());
        }
      }
    }
  }

  @Test
  public void whatCannotStreamStillArrivesWhole() throws Exception {
    try (Connection connection = Server.connect()) {
      assertEquals(ROWS, count(connection.createStatement().executeQuery("update streamed set n = n returning id")));

      Statement several = connection.createStatement();
      several.execute("select * from streamed; select 1");
      assertEquals(ROWS, count(several.getResultSet()));

      Statement scrolling = connection.createStatement(ResultSet.TYPE_SCROLL_INSENSITIVE, ResultSet.CONCUR_READ_ONLY);
      ResultSet result = scrolling.executeQuery("select * from streamed");
      assertTrue(result.last());
      assertEquals(ROWS, result.getRow());
    }
  }
}
