import org.apache.spark.sql._
import com.jaguar.jdbc.internal.jaguar._
import com.jaguar.jdbc.JaguarDataSource

/**
 * Every operation of the manual's Spark program, for Spark 4. It reads these tables:
 *
 *   create table int10k   ( key: uid int(16), score float(16.3), value: city char(32) );
 *   create table int10k_2 ( key: uid int(16), score float(16.3), value: city char(32) );
 *
 * The argument is the JDBC URL. The user and password come from JAGUAR_USER and JAGUAR_PASSWORD.
 */
object TestScalaJDBC {
  def main(args: Array[String]): Unit = {
    val url = args.headOption.getOrElse("jdbc:jaguar://127.0.0.1:8888/test")
    val spark = SparkSession.builder().appName("TestScalaJDBC").getOrCreate()
    val people = readTable(spark, url, "int10k")
    people.printSchema()
    for ((title, result) <- operations(people, readTable(spark, url, "int10k_2"))) {
      println(title)
      result.show()
    }
    spark.stop()
  }

  def connectionOptions(url: String): Map[String, String] = Map(
    "url" -> url,
    "user" -> sys.env.getOrElse("JAGUAR_USER", "test"),
    "password" -> sys.env.getOrElse("JAGUAR_PASSWORD", "test"),
    "driver" -> "com.jaguar.jdbc.JaguarDriver")

  /** Each of the four partitions reads one range of keys. */
  def readTable(spark: SparkSession, url: String, table: String): DataFrame =
    spark.read.format("jdbc")
      .options(connectionOptions(url))
      .options(Map(
        "dbtable" -> table,
        "partitionColumn" -> "uid",
        "lowerBound" -> "2",
        "upperBound" -> "2000000",
        "numPartitions" -> "4"))
      .load()

  def operations(people: DataFrame, people2: DataFrame): Seq[(String, DataFrame)] = {
    val spark = people.sparkSession
    import spark.implicits._
    people.createOrReplaceTempView("int10k")
    people2.createOrReplaceTempView("int10k_2")
    val sameUid = people("uid") === people2("uid")
    val sameCity = people("city") === people2("city")

    Seq(
      "sort" -> people.sort("score"),
      "sort descending" -> people.sort($"score".desc),
      "sort by two columns" -> people.sort($"score".desc, $"uid".asc),
      "sort with orderBy" -> people.orderBy($"score".desc, $"uid".asc),
      "select expressions" -> people.selectExpr("score", "uid"),
      "select with an alias" -> people.selectExpr("score", "uid as keyone"),
      "select with a function" -> people.selectExpr("score", "uid as keyone", "abs(score)"),
      "select columns" -> people.select("uid", "score"),
      "filter" -> people.filter(people("uid") > 20990397),
      "group and count" -> people.groupBy("city").count(),
      "group and average" -> people.groupBy("city").avg(),
      "group and aggregate" -> people.groupBy(people("city")).agg(Map("score" -> "avg", "uid" -> "max")),
      "rollup" -> people.rollup("city").avg(),
      "rollup and aggregate" -> people.rollup($"city").agg(Map("uid" -> "avg", "score" -> "max")),
      "cube" -> people.cube($"city").avg(),
      "cube and aggregate" -> people.cube($"city").agg(Map("uid" -> "avg", "score" -> "max")),
      "describe" -> people.describe("uid", "score"),
      "frequent items" -> people.stat.freqItems(Seq("uid")),
      "join on uid" -> people.join(people2, "uid"),
      "join on score" -> people.join(people2, "score"),
      "join where uid" -> people.join(people2).where(sameUid),
      "join where city" -> people.join(people2).where(sameCity),
      "join where both, with and" -> people.join(people2).where(sameUid and sameCity),
      "join where both, with &&" -> people.join(people2).where(sameUid && sameCity),
      "join with a limit" -> people.join(people2).where(sameUid && sameCity).limit(3),
      "union" -> people.unionAll(people2),
      "intersect" -> people.intersect(people2),
      "except" -> people.except(people2),
      "sample" -> people.sample(true, 0.1, 100),
      "distinct" -> people.distinct(),
      "drop duplicates" -> people.dropDuplicates(),
      "cache" -> people.dropDuplicates().cache(),
      "persist" -> people.dropDuplicates().persist(),
      "sql" -> spark
        .sql("SELECT * FROM int10k where uid < 200000000 and city between 'Alameda' and 'Berkeley' ")
        .distinct())
  }
}
