package com.jaguar.jdbc;

import com.jaguar.jdbc.internal.jaguar.JaguarUrl;
import java.io.PrintWriter;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.Properties;
import java.util.logging.Logger;
import javax.sql.DataSource;

/** Opens a new connection at every call. Put a pool in front of it to reuse them. */
public class JaguarDataSource implements DataSource {
  private final JaguarDriver driver = new JaguarDriver();
  private final Properties properties = new Properties();
  private String serverName = JaguarUrl.DEFAULT_HOST;
  private int portNumber = JaguarUrl.DEFAULT_PORT;
  private String databaseName = JaguarUrl.DEFAULT_DATABASE;
  private String url;
  private int loginTimeoutSeconds;
  private PrintWriter logWriter;

  /** For pools and containers, which then call the setters. */
  public JaguarDataSource() {}

  /** {@code host} may list several servers with commas between; {@code port} is for those that name none. */
  public JaguarDataSource(String host, int port, String database) {
    serverName = host;
    portNumber = port;
    databaseName = database;
  }

  @Override
  public Connection getConnection() throws SQLException {
    return getConnection(getUser(), properties.getProperty("password"));
  }

  @Override
  public Connection getConnection(String user, String password) throws SQLException {
    Properties all = new Properties();
    if (loginTimeoutSeconds > 0) {
      all.setProperty("connectTimeout", Integer.toString(loginTimeoutSeconds));
    }
    all.putAll(properties);
    set(all, "user", user);
    set(all, "password", password);
    Connection connection = driver.connect(getUrl(), all);
    if (connection == null) {
      throw new SQLException("The URL must start with " + JaguarUrl.SCHEME + "//.", "08001");
    }
    return connection;
  }

  private static void set(Properties target, String name, String value) {
    if (value == null) {
      target.remove(name);
    } else {
      target.setProperty(name, value);
    }
  }

  public String getUrl() {
    return url != null ? url : JaguarUrl.format(serverName, portNumber, databaseName);
  }

  /** Takes the place of the server name, port and database. */
  public void setUrl(String url) {
    this.url = url;
  }

  public String getServerName() {
    return serverName;
  }

  public void setServerName(String serverName) {
    this.serverName = serverName;
  }

  public int getPortNumber() {
    return portNumber;
  }

  public void setPortNumber(int portNumber) {
    this.portNumber = portNumber;
  }

  public String getDatabaseName() {
    return databaseName;
  }

  public void setDatabaseName(String databaseName) {
    this.databaseName = databaseName;
  }

  public String getUser() {
    return properties.getProperty("user");
  }

  public void setUser(String user) {
    setProperty("user", user);
  }

  public void setPassword(String password) {
    setProperty("password", password);
  }

  /** Sets any connection property of pgjdbc, such as {@code sslmode}. */
  public void setProperty(String name, String value) {
    set(properties, name, value);
  }

  @Override
  public int getLoginTimeout() {
    return loginTimeoutSeconds;
  }

  @Override
  public void setLoginTimeout(int seconds) {
    loginTimeoutSeconds = seconds;
  }

  @Override
  public PrintWriter getLogWriter() {
    return logWriter;
  }

  @Override
  public void setLogWriter(PrintWriter logWriter) {
    this.logWriter = logWriter;
  }

  @Override
  public Logger getParentLogger() {
    return driver.getParentLogger();
  }

  @Override
  public boolean isWrapperFor(Class<?> type) {
    return type.isInstance(this);
  }

  @Override
  public <T> T unwrap(Class<T> type) throws SQLException {
    if (!isWrapperFor(type)) {
      throw new SQLException("A JaguarDataSource is not a " + type.getName() + ".");
    }
    return type.cast(this);
  }
}
