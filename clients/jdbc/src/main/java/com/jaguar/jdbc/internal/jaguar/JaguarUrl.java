package com.jaguar.jdbc.internal.jaguar;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.net.URLDecoder;
import java.net.URLEncoder;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Properties;
import java.util.StringJoiner;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.postgresql.PGProperty;
import org.postgresql.util.HostSpec;

/** Where to connect and with which properties. Those in the URL win over those given beside it. */
public final class JaguarUrl {
  public static final String SCHEME = "jdbc:jaguar:";
  public static final String DEFAULT_HOST = "127.0.0.1";
  public static final int DEFAULT_PORT = 8888;
  public static final String DEFAULT_DATABASE = "test";

  private static final int DEFAULT_FETCH_ROWS = 10_000;
  private static final Pattern URL = Pattern.compile(SCHEME + "//([^/?]*)(?:/([^?]*))?(?:\\?(.*))?");
  private static final Pattern HOST = Pattern.compile("(\\[[^\\]]+]|[^:@\\s]*)(?::(\\d{1,5}))?");

  private final String location;
  private final List<HostSpec> hosts = new ArrayList<>();
  private final Properties properties = new Properties();

  private JaguarUrl(String location) {
    this.location = location;
  }

  public static JaguarUrl parse(String url, Properties given) throws SQLException {
    Matcher parts = URL.matcher(url);
    if (!parts.matches()) {
      throw malformed("it does not start with " + SCHEME + "//");
    }
    JaguarUrl parsed = new JaguarUrl(url.split("\\?", 2)[0]);
    for (String host : parts.group(1).split(",", -1)) {
      parsed.hosts.add(parseHost(host.trim()));
    }
    parsed.addProperties(given, parts.group(3));
    String database = parts.group(2) == null ? "" : decode(parts.group(2));
    PGProperty.PG_DBNAME.set(parsed.properties, database.isEmpty() ? DEFAULT_DATABASE : database);
    return parsed;
  }

  public static String format(String hosts, int defaultPort, String database) {
    StringJoiner addresses = new StringJoiner(",");
    for (String written : hosts.split(",")) {
      String host = written.trim();
      boolean isBareIpv6 = !host.startsWith("[") && host.indexOf(':') != host.lastIndexOf(':');
      String bracketed = isBareIpv6 ? "[" + host + "]" : host;
      addresses.add(bracketed.matches(".*:\\d+") ? bracketed : bracketed + ":" + defaultPort);
    }
    return SCHEME + "//" + addresses + "/" + URLEncoder.encode(database, UTF_8);
  }

  /** The URL without its properties, which may hold a password. */
  String location() {
    return location;
  }

  HostSpec[] hosts() {
    return hosts.toArray(new HostSpec[0]);
  }

  public Properties properties() {
    return properties;
  }

  private void addProperties(Properties given, String query) throws SQLException {
    PGProperty.DEFAULT_ROW_FETCH_SIZE.set(properties, DEFAULT_FETCH_ROWS);
    PGProperty.APPLICATION_NAME.set(properties, JaguarConnection.DRIVER_NAME);
    PGProperty.TCP_KEEP_ALIVE.set(properties, true);
    if (given != null) {
      given.stringPropertyNames().forEach(name -> properties.setProperty(name, given.getProperty(name)));
      given.forEach((name, value) -> properties.setProperty(name.toString(), value.toString()));
    }
    for (String pair : query == null ? new String[0] : query.split("&")) {
      String[] nameAndValue = pair.split("=", 2);
      properties.setProperty(nameAndValue[0], nameAndValue.length == 2 ? decode(nameAndValue[1]) : "");
    }
    String options = properties.getProperty(PGProperty.OPTIONS.getName(), "");
    PGProperty.OPTIONS.set(properties, (options + " -c hold_portals=on").trim());
  }

  private static HostSpec parseHost(String text) throws SQLException {
    Matcher parts = HOST.matcher(text);
    if (!parts.matches()) {
      throw malformed("a server is not written as HOST or HOST:PORT");
    }
    int port = parts.group(2) == null ? DEFAULT_PORT : Integer.parseInt(parts.group(2));
    if (port < 1 || port > 65535) {
      throw malformed("the port " + port + " is not from 1 to 65535");
    }
    return new HostSpec(parts.group(1).isEmpty() ? DEFAULT_HOST : parts.group(1), port);
  }

  private static String decode(String text) throws SQLException {
    try {
      return URLDecoder.decode(text, UTF_8);
    } catch (IllegalArgumentException badEscape) {
      throw malformed("a % is not followed by two hexadecimal digits");
    }
  }

  private static SQLException malformed(String reason) {
    return new SQLException("Bad Jaguar URL: " + reason + ". Write jdbc:jaguar://HOST:PORT/DATABASE.", "08001");
  }
}
