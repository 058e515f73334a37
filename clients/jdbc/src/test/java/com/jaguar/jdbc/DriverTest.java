package com.jaguar.jdbc;

import static com.jaguar.jdbc.Server.run;
import static com.jaguar.jdbc.Server.value;
import static org.junit.Assert.assertArrayEquals;
import static org.junit.Assert.assertEquals;
import static org.junit.Assert.assertFalse;
import static org.junit.Assert.assertThrows;
import static org.junit.Assert.assertTrue;

import com.zaxxer.hikari.HikariConfig;
import com.zaxxer.hikari.HikariDataSource;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import org.junit.Test;

public class DriverTest {
  @Test
  public void aPlainPgjdbcKeepsItsOwnUrls() throws Exception {
    String plainUrl = Server.URL.replace("jaguar", "postgresql");
    assertEquals(JaguarDriver.class, DriverManager.getDriver(Server.URL).getClass());
    assertEquals("org.postgresql.Driver", DriverManager.getDriver(plainUrl).getClass().getName());
    assertEquals(2, DriverManager.drivers().count());
  }

  @Test
  public void aHostThatIsDownIsPassedOver() throws Exception {
    int closedPort;
    try (ServerSocket socket = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      closedPort = socket.getLocalPort();
    }
    JaguarDataSource source = new JaguarDataSource("127.0.0.1:" + closedPort + ", 127.0.0.1", Server.PORT, "test");
    try (Connection connection = source.getConnection(Server.USER, Server.PASSWORD)) {
      assertEquals("1", value(connection, "select 1"));
    }
  }

  @Test
  public void badUrlsAndPasswordsAreRefusedWithoutShowingThePassword() {
    for (String url : List.of("jdbc:jaguar:test", "jdbc:jaguar://u:secret@127.0.0.1/t", "jdbc:jaguar://:99999")) {
      String message = assertThrows(SQLException.class, () -> DriverManager.getConnection(url)).getMessage();
      assertTrue(message, message.startsWith("Bad Jaguar URL") && !message.contains("secret"));
    }
    String url = Server.URL + "?user=test&password=wrong";
    assertEquals("28P01", assertThrows(SQLException.class, () -> DriverManager.getConnection(url)).getSQLState());
  }

  @Test
  public void batchesCommitAndRollBack() throws Exception {
    try (Connection connection = Server.connect(); Connection other = Server.connect()) {
      run(connection, "create table batched ( key: id int(9), value: name char(8) )");
      connection.setAutoCommit(false);
      PreparedStatement insert = connection.prepareStatement("insert into batched values (?, ?)");
      for (int id = 0; id < 3; id++) {
        insert.setInt(1, id);
        insert.setString(2, "it's ‘" + id);
        insert.addBatch();
      }
      assertArrayEquals(new int[] {1, 1, 1}, insert.executeBatch());
      assertEquals("0", value(other, "select count(*) from batched"));
      connection.commit();
      assertEquals(3, run(connection, "delete from batched"));
      connection.rollback();
      assertEquals("it's ‘2", value(other, "select name from batched where id = 2"));
      assertEquals("23505", assertThrows(SQLException.class, insert::executeUpdate).getSQLState());
    }
  }

  @Test
  public void curlyQuotesHideWhatPgjdbcWouldRewrite() throws Exception {
    try (Connection connection = Server.connect()) {
      assertEquals("a;{b}?", value(connection, "select ‘a;{b}?’"));
      assertEquals("‘x’", value(connection, "select '‘x’' -- ‘"));
      PreparedStatement statement = connection.prepareStatement("select ’why?' || ? as v");
      statement.setString(1, "!");
      assertEquals(List.of("why?!"), Server.rows(statement.executeQuery(), "v"));
    }
  }

  @Test
  public void aTimeoutCancelsTheStatementAndKeepsTheConnection() throws Exception {
    try (Connection connection = Server.connect(); Statement statement = connection.createStatement()) {
      statement.setQueryTimeout(1);
      String endless = "select count(*) from generate_series(1, 1000000000000)";
      assertEquals("57014", assertThrows(SQLException.class, () -> statement.executeQuery(endless)).getSQLState());
      assertTrue(connection.isValid(0));
    }
  }

  @Test
  public void theCatalogFollowsUse() throws Exception {
    try (Connection connection = Server.connect()) {
      connection.setCatalog("mydb");
      assertEquals("mydb", value(connection, "select current_database()"));
      run(connection, "use test");
      assertEquals("test", connection.getCatalog());
    }
  }

  @Test
  public void hikariPoolsItByUrlAndByDataSource() throws Exception {
    HikariConfig byUrl = new HikariConfig();
    byUrl.setJdbcUrl(Server.URL);
    HikariConfig byClass = new HikariConfig();
    byClass.setDataSourceClassName(JaguarDataSource.class.getName());
    byClass.addDataSourceProperty("portNumber", Server.PORT);
    for (HikariConfig config : List.of(byUrl, byClass)) {
      config.setUsername(Server.USER);
      config.setPassword(Server.PASSWORD);
      config.setMaximumPoolSize(1);
      try (HikariDataSource pool = new HikariDataSource(config)) {
        try (Connection connection = pool.getConnection()) {
          run(connection, "create table if not exists pooled (id int primary key)");
          connection.setAutoCommit(false);
          run(connection, "insert into pooled values (1)");
        }
        try (Connection connection = pool.getConnection()) {
          ResultSet abandoned = connection.createStatement().executeQuery("select * from pooled");
          assertFalse(abandoned.next());
          assertTrue(connection.getAutoCommit());
        }
      }
    }
  }
}
