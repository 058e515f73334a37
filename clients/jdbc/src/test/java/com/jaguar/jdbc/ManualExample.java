package com.jaguar.jdbc;

import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.Statement;
import javax.sql.DataSource;

/** The Java of the manual's Programming Guide. Its argument is the server's port. */
public final class ManualExample {
  private ManualExample() {}

  public static void main(String[] arguments) throws Exception {
    DataSource ds = new JaguarDataSource("127.0.0.1", Integer.parseInt(arguments[0]), "mydb");
    Connection connection = ds.getConnection("testuser", "testpasswd");
    {
      Statement statement = connection.createStatement();
      statement.executeUpdate("insert into tab (uid, addr) values ( ‘Jill’, ‘333 B Ave, CA’ );");
    }
    {
      Statement statement = connection.createStatement();
      ResultSet rs = statement.executeQuery("select * from tab;");
      String val;
      String m1;
      while(rs.next()) {
        val = rs.getString("uid");
        m1 = rs.getString("m1");
        System.out.println( "uid: " + val + " m1: " + m1 );
      }
      rs.close();
      statement.close();
    }
    {
      Statement statement = connection.createStatement();
      ResultSet rs = statement.executeQuery("select * from mytable use index(mytable_idx23) where v2 >= ‘myvalue’;");
      String val;
      String m1;
      while(rs.next()) {
        val = rs.getString("uid");
        m1 = rs.getString("m1");
        System.out.println( "uid: " + val + " m1: " + m1 );
      }
      rs.close();
      statement.close();
    }
    connection.close();
  }
}
