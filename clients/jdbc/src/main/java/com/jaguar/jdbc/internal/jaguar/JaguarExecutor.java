package com.jaguar.jdbc.internal.jaguar;

import java.lang.reflect.InvocationHandler;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.sql.SQLException;
import org.postgresql.core.Query;
import org.postgresql.core.QueryExecutor;
import org.postgresql.core.ResultHandler;
import org.postgresql.core.SqlCommand;
import org.postgresql.core.SqlCommandType;
import org.postgresql.core.TransactionState;

/** Stands between pgjdbc's statements and its protocol layer, whose other seventy methods pass through. */
final class JaguarExecutor implements InvocationHandler {
  /** Places among the arguments of every {@code QueryExecutor.execute}. */
  private static final int QUERY = 0;
  private static final int HANDLER = 2;
  private static final int FLAGS = 5;

  private final QueryExecutor wire;

  private JaguarExecutor(QueryExecutor wire) {
    this.wire = wire;
  }

  static QueryExecutor around(QueryExecutor wire) {
    Class<?>[] interfaces = {QueryExecutor.class};
    return (QueryExecutor) Proxy.newProxyInstance(interfaces[0].getClassLoader(), interfaces, new JaguarExecutor(wire));
  }

  @Override
  public Object invoke(Object proxy, Method method, Object[] arguments) throws Throwable {
    switch (method.getName()) {
      case "createQueryKey":
        arguments[0] = JaguarSql.standardise((String) arguments[0]);
        break;
      case "getTransactionState":
        // A statement asks this to decide whether it may fetch in pieces, since PostgreSQL drops a
        // cursor when its transaction ends. With hold_portals, Jaguar keeps it.
        return wire.getTransactionState() == TransactionState.IDLE ? TransactionState.OPEN : wire.getTransactionState();
      case "execute":
        if (ranAsFileLoad(arguments)) {
          return null;
        }
        if (!isSingleRead(arguments[QUERY])) {
          arguments[FLAGS] = (int) arguments[FLAGS] & ~QueryExecutor.QUERY_FORWARD_CURSOR;
        }
        break;
      default:
        break;
    }
    try {
      return method.invoke(wire, arguments);
    } catch (InvocationTargetException wrapped) {
      throw wrapped.getCause();
    }
  }

  /** The server keeps only the cursor of a query that changes nothing. */
  private static boolean isSingleRead(Object query) {
    SqlCommand command = query instanceof Query ? ((Query) query).getSqlCommand() : null;
    if (command == null || command.isReturningKeywordPresent()) {
      return false;
    }
    return command.getType() == SqlCommandType.SELECT || JaguarSql.startsAsQuery(((Query) query).getNativeSql());
  }

  private boolean ranAsFileLoad(Object[] arguments) throws SQLException {
    Object queries = arguments[QUERY];
    Query[] several = queries instanceof Query ? ((Query) queries).getSubqueries() : (Query[]) queries;
    if (several != null) {
      refuseFileLoads(several);
      return false;
    }
    JaguarFileLoad load = JaguarFileLoad.parse(((Query) queries).getNativeSql());
    int flags = (int) arguments[FLAGS];
    if (load == null || (flags & QueryExecutor.QUERY_DESCRIBE_ONLY) != 0) {
      return false;
    }
    load.run(wire, (flags & QueryExecutor.QUERY_SUPPRESS_BEGIN) != 0, (ResultHandler) arguments[HANDLER]);
    return true;
  }

  /** Sent as they are, they would name a file on the server's machine. */
  private static void refuseFileLoads(Query[] queries) throws SQLException {
    for (Query query : queries) {
      if (query.getSubqueries() != null) {
        refuseFileLoads(query.getSubqueries());
      } else if (JaguarFileLoad.parse(query.getNativeSql()) != null) {
        throw new SQLException("\"load file\" cannot be one of several statements. Execute it alone.", "0A000");
      }
    }
  }
}
