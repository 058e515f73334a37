package com.jaguar.jdbc.internal.jaguar;

import java.sql.DatabaseMetaData;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.sql.Statement;
import org.postgresql.core.CachedQuery;
import org.postgresql.core.QueryExecutor;
import org.postgresql.jdbc.PgConnection;
import org.postgresql.jdbc.PgDatabaseMetaData;

/**
 * pgjdbc's connection with Jaguar's differences applied beneath its statements, so that statements
 * and result sets are pgjdbc's own and reading a row passes through no wrapper.
 */
public final class JaguarConnection extends PgConnection {
  public static final int DRIVER_MAJOR_VERSION = 2;
  public static final int DRIVER_MINOR_VERSION = 0;
  static final String DRIVER_NAME = "Jaguar JDBC Driver";

  private final QueryExecutor executor;

  public JaguarConnection(JaguarUrl url) throws SQLException {
    super(url.hosts(), url.properties(), url.location());
    executor = JaguarExecutor.around(super.getQueryExecutor());
  }

  @Override
  public QueryExecutor getQueryExecutor() {
    // pgjdbc's constructor runs statements before ours has set the field.
    return executor == null ? super.getQueryExecutor() : executor;
  }

  @Override
  public CachedQuery createQuery(String sql, boolean escapes, boolean isParameterized, String... columns)
      throws SQLException {
    return super.createQuery(JaguarSql.standardise(sql), escapes, isParameterized, columns);
  }

  @Override
  public PreparedStatement prepareStatement(String sql, int type, int concurrency, int holdability)
      throws SQLException {
    return super.prepareStatement(JaguarSql.standardise(sql), type, concurrency, holdability);
  }

  @Override
  public PreparedStatement prepareStatement(String sql, String[] generatedColumns) throws SQLException {
    return super.prepareStatement(JaguarSql.standardise(sql), generatedColumns);
  }

  /** Follows {@code use}. */
  @Override
  public String getCatalog() throws SQLException {
    checkClosed();
    String reported = getParameterStatus("database");
    return reported != null ? reported : super.getCatalog();
  }

  @Override
  public void setCatalog(String database) throws SQLException {
    if (database == null || database.equals(getCatalog())) {
      return;
    }
    try (Statement statement = createStatement()) {
      statement.execute("use " + escapeIdentifier(database));
    }
  }

  /** The product's name stays PostgreSQL, because tools choose their SQL dialect by it. */
  @Override
  public DatabaseMetaData getMetaData() throws SQLException {
    checkClosed();
    if (metadata == null) {
      metadata = new PgDatabaseMetaData(this) {
        @Override
        public String getDriverName() {
          return DRIVER_NAME;
        }

        @Override
        public String getDriverVersion() {
          return DRIVER_MAJOR_VERSION + "." + DRIVER_MINOR_VERSION;
        }

        @Override
        public int getDriverMajorVersion() {
          return DRIVER_MAJOR_VERSION;
        }

        @Override
        public int getDriverMinorVersion() {
          return DRIVER_MINOR_VERSION;
        }
      };
    }
    return metadata;
  }
}
