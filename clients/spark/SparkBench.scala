import org.apache.spark.sql.SparkSession
import org.apache.spark.sql.functions._

/**
 * Times Spark's reads of the table int10k from several databases in turn. bench/spark.js runs it with
 * the row count and the number of rounds, and reads the lines "JOB URL-INDEX SECONDS ANSWER". The URLs
 * hold passwords, so they come in the variable JDBC_URLS.
 */
object SparkBench {
  def main(args: Array[String]): Unit = {
    val (rowCount, rounds, urls) = (args(0).toLong, args(1).toInt, sys.env("JDBC_URLS").split(" "))
    val spark = SparkSession.builder().master("local[*]")
      .config("spark.driver.host", "127.0.0.1")
      .config("spark.ui.enabled", false)
      .getOrCreate()
    spark.sparkContext.setLogLevel("ERROR")

    val jobs = Seq("filtered" -> col("uid").between(rowCount / 2, rowCount / 2 + rowCount / 100), "whole" -> lit(true))
    def turns(round: Int) = if (round % 2 == 0) urls.indices.reverse else urls.indices
    for (round <- 1 to rounds; (job, filter) <- jobs; index <- turns(round)) {
      val startedAt = System.nanoTime()
      val table = spark.read.format("jdbc")
        .options(Map("url" -> urls(index), "dbtable" -> "int10k", "partitionColumn" -> "uid"))
        .options(Map("lowerBound" -> "1", "upperBound" -> rowCount.toString, "numPartitions" -> "4"))
        .load()
      // The answer needs every column of every row, so Spark cannot ask the database for less.
      val answer = table.filter(filter).agg(count("uid"), sum("uid"), sum("score"), sum(length(col("city")))).head()
      println(s"$job $index ${(System.nanoTime() - startedAt) / 1e9} ${answer.mkString(",")}")
    }
    spark.stop()
  }
}
