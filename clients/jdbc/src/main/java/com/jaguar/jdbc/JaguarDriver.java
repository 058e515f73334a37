package com.jaguar.jdbc;

import com.jaguar.jdbc.internal.jaguar.JaguarConnection;
import com.jaguar.jdbc.internal.jaguar.JaguarUrl;
import com.jaguar.jdbc.spark.JaguarDialect;
import java.sql.Connection;
import java.sql.Driver;
import java.sql.DriverManager;
import java.sql.DriverPropertyInfo;
import java.sql.SQLException;
import java.util.Arrays;
import java.util.Properties;
import java.util.logging.Level;
import java.util.logging.Logger;
import org.postgresql.PGProperty;

/** The driver for {@code jdbc:jaguar://host:port,host:port/database?property=value}. */
public final class JaguarDriver implements Driver {
  private static final String LOGGER_NAME = "com.jaguar.jdbc";

  static {
    try {
      // Our private copy of pgjdbc registers itself when it loads, and would take a real one's URLs.
      org.postgresql.Driver.deregister();
      DriverManager.registerDriver(new JaguarDriver());
    } catch (SQLException failure) {
      throw new ExceptionInInitializerError(failure);
    }
    try {
      JaguarDialect.register();
    } catch (LinkageError sparkIsAbsent) {
      Logger.getLogger(LOGGER_NAME).log(Level.FINE, "The Spark dialect is not registered.", sparkIsAbsent);
    }
  }

  @Override
  public Connection connect(String url, Properties given) throws SQLException {
    return acceptsURL(url) ? new JaguarConnection(JaguarUrl.parse(url, given)) : null;
  }

  @Override
  public boolean acceptsURL(String url) throws SQLException {
    if (url == null) {
      throw new SQLException("The URL is null.", "08001");
    }
    return url.startsWith(JaguarUrl.SCHEME);
  }

  @Override
  public DriverPropertyInfo[] getPropertyInfo(String url, Properties given) throws SQLException {
    Properties properties = JaguarUrl.parse(url, given).properties();
    return Arrays.stream(PGProperty.values())
        .map(property -> property.toDriverPropertyInfo(properties))
        .toArray(DriverPropertyInfo[]::new);
  }

  @Override
  public int getMajorVersion() {
    return JaguarConnection.DRIVER_MAJOR_VERSION;
  }

  @Override
  public int getMinorVersion() {
    return JaguarConnection.DRIVER_MINOR_VERSION;
  }

  @Override
  public boolean jdbcCompliant() {
    return false;
  }

  @Override
  public Logger getParentLogger() {
    return Logger.getLogger(LOGGER_NAME);
  }
}
