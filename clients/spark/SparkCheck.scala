import java.sql.{Date, DriverManager, Timestamp}
import java.time.LocalDateTime
import org.apache.spark.sql._
import org.apache.spark.sql.execution.RowDataSourceScanExec
import org.apache.spark.sql.functions.{col, lit}
import org.apache.spark.sql.types._
import scala.jdk.CollectionConverters._
import scala.util.{Failure, Random, Try, Using}

/**
 * Compares Spark's results on Jaguar's tables with its results on the same rows in memory.
 * test/clients/java.test.js runs it, and reads one line for each check: "ok NAME" or "FAILED NAME: cause".
 */
object SparkCheck {
  private val Cities = Seq("Alameda", "Albany", "Berkeley", "Davis", "O'Neill", "100%_\\", "東京", null)
  private val PartitionStarts = Seq(500002L, 1000001L, 1500000L)
  private val PeopleSchema = StructType.fromDDL("uid bigint, score decimal(16,3), city string")

  def main(args: Array[String]): Unit = {
    val spark = SparkSession.builder().master("local[2]")
      .config("spark.driver.host", "127.0.0.1")
      .config("spark.ui.enabled", false)
      .config("spark.sql.shuffle.partitions", 2)
      // Generating code for each of so many tiny jobs takes longer than running them.
      .config("spark.sql.codegen.wholeStage", false)
      .config("spark.sql.adaptive.enabled", false)
      .getOrCreate()
    spark.sparkContext.setLogLevel("ERROR")
    val checks = new SparkCheck(spark, args(0))
    checks.manualOperations()
    checks.everyType()
    checks.overwrites()
    spark.stop()
  }
}

class SparkCheck(spark: SparkSession, url: String) {
  import SparkCheck._

  private val options = TestScalaJDBC.connectionOptions(url)

  private def check(name: String)(body: => Unit): Unit = Try(body) match {
    case Failure(cause) => println(s"FAILED $name: ${cause.toString.replace('\n', ' ').take(1000)}")
    case _ => println(s"ok $name")
  }

  /** Runs a statement on the server, and returns the first column of its rows. */
  private def sql(text: String): Seq[String] =
    Using.resource(DriverManager.getConnection(url, options("user"), options("password"))) { connection =>
      val statement = connection.createStatement()
      val result = Option.when(statement.execute(text))(statement.getResultSet)
      result.toSeq.flatMap(rows => Iterator.continually(rows).takeWhile(_.next()).map(_.getString(1)).toList)
    }

  private def read(more: (String, String)*): DataFrame = spark.read.format("jdbc").options(options ++ more).load()

  private def write(frame: DataFrame, table: String, mode: String, more: (String, String)*): Unit =
    frame.write.format("jdbc").options(options ++ more).option("dbtable", table).mode(mode).save()

  private def printed(frame: DataFrame): Seq[String] =
    frame.collect().toSeq.map(_.toSeq.map { case bytes: Array[Byte] => bytes.toSeq; case other => other }.mkString("|"))

  private def assertSame(actual: Seq[String], expected: Seq[String]): Unit =
    assert(actual == expected, s"extra ${actual.diff(expected).take(3)}, missing ${expected.diff(actual).take(3)}")

  private def assertSameRows(actual: DataFrame, expected: DataFrame): Unit =
    assertSame(printed(actual).sorted, printed(expected).sorted)

  /** In the partitions and order that the manual's options give, on which samples and sums of doubles depend. */
  private def people(uids: Seq[Long]): DataFrame = {
    val rows = uids.distinct.sorted.map { uid =>
      val random = new Random(uid * 7919)
      Row(uid, BigDecimal(random.nextInt(300) * 125L - 9000, 3).bigDecimal, Cities(random.nextInt(Cities.size)))
    }
    val partitions =
      (0 to PartitionStarts.size).map(i => rows.filter(row => PartitionStarts.count(_ <= row.getLong(0)) == i))
    spark.createDataFrame(spark.sparkContext.parallelize(partitions, partitions.size).flatMap(identity), PeopleSchema)
  }

  def manualOperations(): Unit = {
    val edges = PartitionStarts.flatMap(start => Seq(start - 1, start)) ++ Seq(-5L, 20990397L, 20990398L, 300000000L)
    val own = Seq(people(edges ++ (1L to 2100000L by 7000)), people(edges ++ (1L to 2100000L by 10500)))
    val stored = Seq("int10k", "int10k_2").zip(own).map { case (table, rows) =>
      sql(s"create table $table ( key: uid int(16), score float(16.3), value: city char(32) )")
      write(rows, table, "append")
      TestScalaJDBC.readTable(spark, url, table)
    }
    check("the schema has the tables' types") {
      assertSame(stored.map(_.schema.toDDL), own.map(_.schema.toDDL))
    }

    val expected = TestScalaJDBC.operations(own(0), own(1)).toMap
    for ((title, result) <- TestScalaJDBC.operations(stored(0), stored(1))) check(title) {
      val (actual, wanted) = (printed(result), printed(expected(title)))
      assert(wanted.nonEmpty)
      if (title == "join with a limit") assert(actual.intersect(printed(expected("join where both, with &&"))).size == 3)
      else if (title.startsWith("sort")) assertSame(actual, wanted)
      else assertSame(actual.sorted, wanted.sorted)
    }

    check("filters run in the server") {
      val filtered = stored.head.filter(col("uid") > 20990397 && col("city").isNotNull)
      filtered.collect()
      val scan = filtered.queryExecution.executedPlan.collectFirst { case node: RowDataSourceScanExec => node }.get
      assert(scan.metrics("numOutputRows").value <= 2)
    }
    check("the option query and count") {
      val query = read("query" -> "select * join ( int10k, int10k_2 )")
      assert(query.count() == own(0).join(own(1), Seq("uid", "score")).count())
    }
  }

  def everyType(): Unit = {
    val schema = StructType.fromDDL(
      "b boolean, s smallint, i int, l bigint, f float, d double, n decimal(30,10), t string, x binary, " +
        "day date, at timestamp, wall timestamp_ntz")
    val first = Row(true, Short.MinValue, -1, Long.MinValue, 1.1f, 1.0e10, new java.math.BigDecimal("-1.0000000001"),
      "O'Neill 100%_\\", Array[Byte](0, -1), Date.valueOf("1999-12-31"),
      Timestamp.valueOf("2024-06-01 12:00:00.123456"), LocalDateTime.parse("2024-03-10T12:30:00"))
    val second = Row(false, 7.toShort, 7, Long.MaxValue, 2.5f, Double.NaN, new java.math.BigDecimal("0E-10"), "",
      Array[Byte](), Date.valueOf("2030-01-01"), Timestamp.valueOf("1970-01-01 00:00:00"),
      LocalDateTime.parse("1900-01-01T00:00"))
    val own = spark.createDataFrame(Seq(first, second, Row.fromSeq(schema.map(_ => null))).asJava, schema)
    def stored = read("dbtable" -> "typed", "preferTimestampNTZ" -> "true")

    check("every type is written and read back") {
      write(own, "typed", "errorifexists")
      assert(stored.schema.toDDL == schema.toDDL, stored.schema.toDDL)
      assertSameRows(stored, own)
      assert(sql("select wall from typed where b") == Seq("2024-03-10 12:30:00"))
    }
    val comparisons = schema.fieldNames.zip(first.toSeq).map { case (name, value) => col(name) === lit(value) }
    val others = Seq(col("t").startsWith("O'N"), col("t").contains("0%_"), col("t").contains("%_\\"),
      col("t").endsWith("\\"), col("i").isin(7, 8), col("d") > 1.0e10, col("d") === Double.NaN,
      col("n") <=> lit(null), !(col("i") <=> 7))
    for (filter <- comparisons ++ others) check(s"filter $filter") {
      assert(!own.filter(filter).isEmpty)
      assertSameRows(stored.filter(filter), own.filter(filter))
    }
  }

  def overwrites(): Unit = {
    check("overwrite replaces the table") {
      write(people(Seq(1, 2)), "replaced", "overwrite")
      write(people(Seq(3)).drop("city"), "replaced", "overwrite")
      assertSameRows(read("dbtable" -> "replaced"), people(Seq(3)).drop("city"))
    }
    check("overwrite with truncate keeps the key") {
      write(people(Seq(5)), "int10k_2", "overwrite", "truncate" -> "true")
      assert(sql("select uid from int10k_2") == Seq("5"))
      assert(Try(sql("insert into int10k_2 select * from int10k_2")).isFailure)
    }
  }
}
