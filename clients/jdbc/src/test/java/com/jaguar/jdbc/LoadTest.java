package com.jaguar.jdbc;

import static com.jaguar.jdbc.Server.run;
import static com.jaguar.jdbc.Server.value;
import static org.junit.Assert.assertEquals;
import static org.junit.Assert.assertThrows;
import static org.junit.Assert.assertTrue;

import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import org.junit.Rule;
import org.junit.Test;
import org.junit.rules.TemporaryFolder;

public class LoadTest {
  @Rule public final TemporaryFolder folder = new TemporaryFolder();

  private Path file(String name, String text) throws Exception {
    return Files.writeString(folder.getRoot().toPath().resolve(name), text);
  }

  @Test
  public void aPathMayBeBareOrQuotedInAnyWay() throws Exception {
    String path = file("it's a--{b}?.csv", "id\n1\n2\n").toString();
    String doubled = path.replace("'", "''");
    try (Connection connection = Server.connect()) {
      run(connection, "create table loaded (id int primary key)");
      for (String written : List.of(path, "'" + doubled + "'", "\"" + path + "\"", "‘" + doubled + "’")) {
        String sql = "/* again */ load file " + written + " into loaded format H;";
        assertEquals(2, connection.createStatement().executeUpdate(sql));
        assertEquals(2, run(connection, "delete from loaded"));
        assertEquals(2, connection.prepareStatement(sql).executeUpdate());
        assertEquals(2, run(connection, "delete from loaded"));
      }
    }
  }

  @Test
  public void aLoadJoinsTheTransactionAndItsNoticesAreWarnings() throws Exception {
    try (Connection connection = Server.connect(); Statement statement = connection.createStatement()) {
      run(connection, "create table undone (id int primary key)");
      connection.setAutoCommit(false);
      statement.executeUpdate("load file " + file("extra.csv", "id,extra\n1,x\n") + " into undone");
      assertTrue(statement.getWarnings().getMessage().contains("extra"));
      assertEquals("x", value(connection, "select extra from undone"));
      connection.rollback();
      assertEquals("0", value(connection, "select count(*) from undone"));
    }
  }

  @Test
  public void aFailedLoadKeepsNothingAndLeavesTheConnectionUsable() throws Exception {
    try (Connection connection = Server.connect()) {
      run(connection, "create table refused (id int primary key)");
      Path bad = file("bad.csv", "id\n1\nx\n");
      assertEquals("22P02", failureOf(connection, "load file " + bad + " into refused"));
      assertEquals("42P01", failureOf(connection, "load file " + bad + " into absent"));
      assertEquals("58P01", failureOf(connection, "load file " + bad + ".gone into refused"));
      assertEquals("0A000", failureOf(connection, "select 1; load file " + bad + " into refused"));
      assertEquals("0", value(connection, "select count(*) from refused"));
    }
  }

  private static String failureOf(Connection connection, String sql) {
    return assertThrows(SQLException.class, () -> run(connection, sql)).getSQLState();
  }
}
