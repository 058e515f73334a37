package com.jaguar.jdbc;

import static com.jaguar.jdbc.Server.rows;
import static com.jaguar.jdbc.Server.run;
import static org.junit.Assert.assertEquals;
import static org.junit.Assert.assertFalse;
import static org.junit.Assert.assertTrue;

import java.math.BigDecimal;
import java.sql.Connection;
import java.sql.DatabaseMetaData;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.ResultSetMetaData;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.OffsetDateTime;
import java.util.List;
import java.util.Objects;
import org.junit.After;
import org.junit.Before;
import org.junit.Test;
import org.junit.runner.RunWith;
import org.junit.runners.Parameterized;

/** What holds both for our driver and for an unmodified pgjdbc. */
@RunWith(Parameterized.class)
public class PgjdbcTest {
  private static final String[] COLUMN_TYPES = {
    "boolean", "smallint", "int", "bigint", "real", "double precision", "numeric(12,3)", "numeric", "varchar(9)",
    "text", "bytea", "date", "timestamp", "timestamptz"
  };
  private static final Object[][] VALUES = {
    {true, Short.MIN_VALUE, Integer.MIN_VALUE, Long.MIN_VALUE, 1.1f, -1e300, new BigDecimal("-10000.001"),
      new BigDecimal("123456789012345678901234567890.00000000010"), "é漢😀", "it's \\ \"", new byte[] {0, -1, 92},
      LocalDate.parse("1999-12-31"), LocalDateTime.parse("1969-07-20T20:17:40.123456"),
      OffsetDateTime.parse("2038-01-19T03:14:08.000001Z")},
    {false, Short.MAX_VALUE, Integer.MAX_VALUE, Long.MAX_VALUE, Float.NaN, Double.NEGATIVE_INFINITY,
      new BigDecimal("0.000"), new BigDecimal("0.00001"), "", "", new byte[0], LocalDate.parse("0001-01-01"),
      LocalDateTime.parse("9999-12-31T23:59:59"), OffsetDateTime.parse("2000-01-01T00:00Z")},
    new Object[COLUMN_TYPES.length],
  };

  @Parameterized.Parameter public String scheme;
  private Connection connection;

  @Parameterized.Parameters(name = "{0}")
  public static List<String> schemes() {
    return List.of("jaguar", "postgresql");
  }

  @Before
  public void connect() throws Exception {
    connection = DriverManager.getConnection(Server.URL.replace("jaguar", scheme), Server.USER, Server.PASSWORD);
  }

  @After
  public void close() throws Exception {
    run(connection, "drop table if exists subject");
    connection.close();
  }

  /** From its sixth run a statement is prepared on the server, and its results come in binary. */
  @Test
  public void everyTypeSurvivesAsTextAndAsBinary() throws Exception {
    StringBuilder columns = new StringBuilder("id int primary key");
    for (int i = 0; i < COLUMN_TYPES.length; i++) {
      columns.append(", c").append(i).append(' ').append(COLUMN_TYPES[i]);
    }
    run(connection, "create table subject (" + columns + ")");
    PreparedStatement insert =
        connection.prepareStatement("insert into subject values (?" + ", ?".repeat(COLUMN_TYPES.length) + ")");
    PreparedStatement select = connection.prepareStatement("select * from subject where id = ?");
    for (int id = 0; id < 12; id++) {
      Object[] values = VALUES[id % VALUES.length];
      insert.setInt(1, id);
      for (int i = 0; i < values.length; i++) {
        insert.setObject(i + 2, values[i]);
      }
      assertEquals(1, insert.executeUpdate());
      select.setInt(1, id);
      ResultSet row = select.executeQuery();
      assertTrue(row.next());
      for (int i = 0; i < values.length; i++) {
        Object read = values[i] instanceof byte[] ? row.getBytes(i + 2) : row.getObject(i + 2, VALUES[0][i].getClass());
        assertTrue(COLUMN_TYPES[i] + " in run " + id + " gave " + read, Objects.deepEquals(values[i], read));
      }
    }
  }

  @Test
  public void metadataDescribesTablesColumnsKeysAndIndexes() throws Exception {
    run(connection, "create table subject ( key: uid int(16), score float(16.3), value: city char(32) )");
    run(connection, "create index subject_city on subject (city)");
    DatabaseMetaData metadata = connection.getMetaData();
    assertEquals(
        List.of("subject TABLE"),
        rows(metadata.getTables(null, null, "subj%", new String[] {"TABLE"}), "TABLE_NAME", "TABLE_TYPE"));
    assertEquals(
        List.of("uid int8 19 0 NO", "score numeric 16 3 NO", "city varchar 32 0 YES"),
        rows(metadata.getColumns(null, null, "subject", "%"),
            "COLUMN_NAME", "TYPE_NAME", "COLUMN_SIZE", "DECIMAL_DIGITS", "IS_NULLABLE"));
    List<String> keys = rows(metadata.getPrimaryKeys(null, null, "subject"), "KEY_SEQ", "COLUMN_NAME");
    keys.sort(null);
    assertEquals(List.of("1 uid", "2 score"), keys);
    assertEquals(
        List.of("subject_pkey uid", "subject_pkey score", "subject_city city"),
        rows(metadata.getIndexInfo(null, null, "subject", false, true), "INDEX_NAME", "COLUMN_NAME"));
    assertTrue(rows(metadata.getCatalogs(), "TABLE_CAT").contains("test"));
    assertTrue(rows(metadata.getSchemas(), "TABLE_SCHEM").contains("public"));
    assertTrue(rows(metadata.getTypeInfo(), "TYPE_NAME").contains("numeric"));
    assertFalse(metadata.getImportedKeys(null, null, "subject").next());
    assertTrue(metadata.supportsTransactionIsolationLevel(metadata.getDefaultTransactionIsolation()));

    ResultSetMetaData shape = connection.prepareStatement("select * from subject where 1=0").getMetaData();
    assertEquals("numeric 16 3", shape.getColumnTypeName(2) + " " + shape.getPrecision(2) + " " + shape.getScale(2));
  }

  @Test
  public void aPreparedStatementOutlivesAChangeOfItsColumns() throws Exception {
    run(connection, "create table subject (id int primary key)");
    PreparedStatement select = connection.prepareStatement("select * from subject");
    for (int i = 0; i < 7; i++) {
      select.executeQuery();
    }
    try (Connection other = Server.connect()) {
      run(other, "alter table subject add column more text");
    }
    assertEquals(2, select.executeQuery().getMetaData().getColumnCount());
  }

  @Test
  public void aFetchSizeInATransactionLosesNoRow() throws Exception {
    run(connection, "create table subject (id int primary key)");
    run(connection, "insert into subject values (1), (2), (3), (4), (5)");
    connection.setAutoCommit(false);
    connection.setTransactionIsolation(Connection.TRANSACTION_READ_UNCOMMITTED);
    PreparedStatement select = connection.prepareStatement("select id from subject order by id");
    select.setFetchSize(2);
    assertEquals(List.of("1", "2", "3", "4", "5"), rows(select.executeQuery(), "id"));
    connection.setAutoCommit(true);
  }
}
