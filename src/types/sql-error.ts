/** PostgreSQL's SQLSTATE codes, which drivers and programs branch on. */
export const SqlState = {
  successfulCompletion: '00000',
  warning: '01000',
  connectionFailure: '08006',
  transactionResolutionUnknown: '08007',
  protocolViolation: '08P01',
  featureNotSupported: '0A000',
  invalidGrantOperation: '0LP01',
  cardinalityViolation: '21000',
  dataException: '22000',
  stringDataRightTruncation: '22001',
  numericValueOutOfRange: '22003',
  nullValueNotAllowed: '22004',
  invalidDatetimeFormat: '22007',
  datetimeFieldOverflow: '22008',
  invalidTimeZoneDisplacement: '22009',
  substringError: '22011',
  divisionByZero: '22012',
  intervalFieldOverflow: '22015',
  invalidEscapeCharacter: '22019',
  invalidRegularExpression: '2201B',
  invalidArgumentForLogarithm: '2201E',
  invalidArgumentForPowerFunction: '2201F',
  invalidRowCountInLimit: '2201W',
  invalidRowCountInOffset: '2201X',
  characterNotInRepertoire: '22021',
  invalidParameterValue: '22023',
  invalidEscapeSequence: '22025',
  arraySubscriptError: '2202E',
  invalidTextRepresentation: '22P02',
  invalidBinaryRepresentation: '22P03',
  badCopyFileFormat: '22P04',
  untranslatableCharacter: '22P05',
  notNullViolation: '23502',
  uniqueViolation: '23505',
  invalidCursorState: '24000',
  activeSqlTransaction: '25001',
  readOnlySqlTransaction: '25006',
  noActiveSqlTransaction: '25P01',
  inFailedSqlTransaction: '25P02',
  idleInTransactionSessionTimeout: '25P03',
  invalidSqlStatementName: '26000',
  invalidAuthorizationSpecification: '28000',
  invalidPassword: '28P01',
  dependentObjectsStillExist: '2BP01',
  invalidCursorName: '34000',
  invalidSavepointSpecification: '3B001',
  invalidCatalogName: '3D000',
  invalidSchemaName: '3F000',
  serializationFailure: '40001',
  statementCompletionUnknown: '40003',
  insufficientPrivilege: '42501',
  syntaxError: '42601',
  invalidName: '42602',
  nameTooLong: '42622',
  duplicateColumn: '42701',
  ambiguousColumn: '42702',
  undefinedColumn: '42703',
  undefinedObject: '42704',
  duplicateObject: '42710',
  duplicateAlias: '42712',
  ambiguousFunction: '42725',
  groupingError: '42803',
  datatypeMismatch: '42804',
  wrongObjectType: '42809',
  cannotCoerce: '42846',
  undefinedFunction: '42883',
  reservedName: '42939',
  undefinedTable: '42P01',
  undefinedParameter: '42P02',
  duplicateCursor: '42P03',
  duplicateDatabase: '42P04',
  duplicatePreparedStatement: '42P05',
  duplicateTable: '42P07',
  ambiguousParameter: '42P08',
  invalidColumnReference: '42P10',
  invalidTableDefinition: '42P16',
  indeterminateDatatype: '42P18',
  windowingError: '42P20',
  insufficientResources: '53000',
  diskFull: '53100',
  outOfMemory: '53200',
  tooManyConnections: '53300',
  configurationLimitExceeded: '53400',
  programLimitExceeded: '54000',
  statementTooComplex: '54001',
  tooManyColumns: '54011',
  objectNotInPrerequisiteState: '55000',
  objectInUse: '55006',
  cantChangeRuntimeParameter: '55P02',
  queryCanceled: '57014',
  adminShutdown: '57P01',
  cannotConnectNow: '57P03',
  databaseDropped: '57P04',
  ioError: '58030',
  undefinedFile: '58P01',
  snapshotTooOld: '72000',
  configFileError: 'F0000',
  internalError: 'XX000',
  dataCorrupted: 'XX001',
  indexCorrupted: 'XX002',
} as const;

export type SqlStateCode = (typeof SqlState)[keyof typeof SqlState];

/** The optional fields of a PostgreSQL error or notice. */
export interface SqlErrorFields {
  detail?: string;
  hint?: string;
  /** One-based, in characters of the statement's text. */
  position?: number;
  where?: string;
  table?: string;
  column?: string;
  constraint?: string;
  routine?: string;
}

/** An error as plain data, which can cross between threads. */
export interface SqlErrorData {
  readonly code: SqlStateCode;
  readonly message: string;
  readonly fields: SqlErrorFields;
}

/** An error meant for the user. Anything else that is thrown is a fault of ours. */
export class SqlError extends Error {
  override readonly name = 'SqlError';

  constructor(
    readonly code: SqlStateCode,
    message: string,
    readonly fields: SqlErrorFields = {},
  ) {
    super(message);
  }

  static fromData({ code, message, fields }: SqlErrorData): SqlError {
    return new SqlError(code, message, fields);
  }

  /** Gives a SQLSTATE to anything thrown. The original stays in `cause`, for the log. */
  static from(error: unknown): SqlError {
    if (error instanceof SqlError) return error;
    const converted = classify(error instanceof Error ? error : new Error(String(error)));
    converted.cause = error;
    return converted;
  }

  toData(): SqlErrorData {
    return { code: this.code, message: this.message, fields: this.fields };
  }
}

function classify(error: NodeJS.ErrnoException): SqlError {
  if (error.code === 'ENOSPC' || error.code === 'EDQUOT') {
    return new SqlError(SqlState.diskFull, `the disk is full (${error.message})`, {
      hint: 'Free some space, then run the statement again.',
    });
  }
  if (error.syscall !== undefined) return new SqlError(SqlState.ioError, error.message);
  return new SqlError(SqlState.internalError, `internal error: ${error.message}`);
}

/** The refusal for SQL that PostgreSQL has and Jaguar lacks. `feature` names it. */
export function notSupported(feature: string, fields?: SqlErrorFields): SqlError {
  return new SqlError(SqlState.featureNotSupported, `${feature} is not supported`, fields);
}
