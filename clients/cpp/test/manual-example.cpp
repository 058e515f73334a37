// The C++ of the manual's Programming Guide. Its arguments are the port, the user and the password.
#include <JaguarCPPClient.h>

int main(int, char **argv) {
  const char *host = "127.0.0.1", *username = argv[2], *passwd = argv[3], *dbname = "test";
  const int port = atoi(argv[1]);
  JaguarRow row;

  JaguarCPPClient adb;
  adb.connect( adb, host, port, username, passwd, dbname, NULL, 0 );

  adb.query( adb, "insert into mytable ( uid, addr, age ) values ( ‘Joe’, ‘123 A Street, CA’, 35 ) " );

  adb.query( adb, "select * from t1;" );
  while ( adb.reply() ) {
    adb.printRow( stdout );
    char *p = adb.getValue( &row, "uid" );
    printf("uid=%s\n", p );
    free( p );
  }
  adb.freeResult();

  adb.query( "select * from mytable use index(mytable_idx23) where v2>=’somevalue' ; " );
  while ( adb.reply( ) ) {
    adb.printRow( stdout );
    char *p = adb.getValue( "uid" );
    printf("uid=%s\n", p );
    free( p );
  }
  adb.freeResult( );

  fputs(adb.error(), stderr);
  return adb.hasError();
}
