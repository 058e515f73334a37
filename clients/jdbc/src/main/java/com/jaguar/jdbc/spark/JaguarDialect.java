package com.jaguar.jdbc.spark;

import com.jaguar.jdbc.internal.jaguar.JaguarUrl;
import java.sql.SQLException;
import java.sql.Timestamp;
import java.sql.Types;
import java.time.LocalDateTime;
import java.util.Arrays;
import java.util.Map;
import java.util.Set;
import org.apache.spark.sql.connector.expressions.Expression;
import org.apache.spark.sql.connector.expressions.filter.Predicate;
import org.apache.spark.sql.jdbc.JdbcDialect;
import org.apache.spark.sql.jdbc.JdbcDialects;
import org.apache.spark.sql.jdbc.JdbcType;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.MetadataBuilder;
import scala.Option;

/** Tells Spark Jaguar's types and literals. */
public final class JaguarDialect extends JdbcDialect {
  private static final long serialVersionUID = 1;

  /** Spark's defaults are right for the rest. */
  private static final Map<DataType, JdbcType> WRITTEN_TYPES = Map.of(
      DataTypes.BooleanType, new JdbcType("boolean", Types.BOOLEAN),
      DataTypes.ByteType, new JdbcType("smallint", Types.SMALLINT),
      DataTypes.ShortType, new JdbcType("smallint", Types.SMALLINT),
      DataTypes.FloatType, new JdbcType("real", Types.REAL),
      DataTypes.StringType, new JdbcType("text", Types.VARCHAR),
      DataTypes.BinaryType, new JdbcType("bytea", Types.BINARY),
      DataTypes.TimestampType, new JdbcType("timestamptz", Types.TIMESTAMP));

  private static final Map<String, DataType> READ_TYPES = Map.of(
      "int2", DataTypes.ShortType,
      "float4", DataTypes.FloatType,
      "timestamptz", DataTypes.TimestampType);

  private static final Set<String> SEARCHES = Set.of("STARTS_WITH", "ENDS_WITH", "CONTAINS");

  /** Spark 4 finds dialects through META-INF/services. For Spark 3, the driver calls this when it loads. */
  public static void register() {
    JdbcDialects.registerDialect(new JaguarDialect());
  }

  /** An equal dialect replaces the one registered before. Given two, Spark would ignore most methods of both. */
  @Override
  public boolean equals(Object other) {
    return other != null && other.getClass().getName().equals(getClass().getName());
  }

  @Override
  public int hashCode() {
    return getClass().getName().hashCode();
  }

  @Override
  public boolean canHandle(String url) {
    return url.startsWith(JaguarUrl.SCHEME);
  }

  @Override
  public Option<JdbcType> getJDBCType(DataType type) {
    return Option.apply(WRITTEN_TYPES.get(type));
  }

  @Override
  public Option<DataType> getCatalystType(int sqlType, String typeName, int size, MetadataBuilder metadata) {
    return Option.apply(READ_TYPES.get(typeName));
  }

  /** By default Spark would shift a wall-clock time by the JVM's zone on its way in and out. */
  @Override
  public Timestamp convertTimestampNTZToJavaTimestamp(LocalDateTime time) {
    return Timestamp.valueOf(time);
  }

  @Override
  public LocalDateTime convertJavaTimestampToTimestampNTZ(Timestamp time) {
    return time.toLocalDateTime();
  }

  /** Spark applies a filter itself when it gets no SQL for it. */
  @Override
  public Option<String> compileExpression(Expression expression) {
    return compilesWrongly(expression, false) ? Option.empty() : super.compileExpression(expression);
  }

  /** Spark leaves backslashes unescaped in a LIKE pattern, and Spark 3's null-safe equality can itself be null. */
  private static boolean compilesWrongly(Expression expression, boolean isNegated) {
    String name = expression instanceof Predicate ? ((Predicate) expression).name() : "";
    Expression[] operands = expression.children();
    if (SEARCHES.contains(name)) {
      return operands[1].describe().contains("\\");
    }
    return (isNegated && name.equals("<=>"))
        || Arrays.stream(operands).anyMatch(operand -> compilesWrongly(operand, isNegated || name.equals("NOT")));
  }

  /** Spark does not check a pushed filter again, so each literal must mean to Jaguar exactly what it means to Spark. */
  @Override
  public Object compileValue(Object value) {
    if (value instanceof Float) {
      return "'" + value + "'::real";
    }
    if (value instanceof Double) {
      return "'" + value + "'::double precision";
    }
    if (value instanceof LocalDateTime) {
      return "'" + Timestamp.valueOf((LocalDateTime) value) + "'::timestamp";
    }
    if (value instanceof byte[]) {
      StringBuilder literal = new StringBuilder("'\\x");
      for (byte octet : (byte[]) value) {
        literal.append(Character.forDigit((octet >> 4) & 15, 16)).append(Character.forDigit(octet & 15, 16));
      }
      return literal.append("'::bytea").toString();
    }
    return super.compileValue(value);
  }

  @Override
  public String quoteIdentifier(String name) {
    return '"' + name.replace("\"", "\"\"") + '"';
  }

  /** Lets an overwrite with the option {@code truncate} keep the table's key and indexes. */
  @Override
  public Option<Object> isCascadingTruncateTable() {
    return Option.apply(false);
  }

  @Override
  public boolean isObjectNotFoundException(SQLException failure) {
    return "42P01".equals(failure.getSQLState());
  }

  @Override
  public boolean supportsLimit() {
    return true;
  }

  @Override
  public boolean supportsOffset() {
    return true;
  }
}
