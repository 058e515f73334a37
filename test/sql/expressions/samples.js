// Values and expression templates for the randomised suites. `{name}` in a template is a hole for a sample.

const words = (text) => text.trim().split(/\s+/);
const lines = (text) => text.trim().split(/\s*\n\s*|\s+;\s+/);
const digits = (random, most) => random.text(1 + random.below(most), '0123456789');
const signed = (random, text) => (random.chance(0.3) ? `-${text}` : text);
const two = (value) => String(value).padStart(2, '0');
const day = (random) => `${1980 + random.below(55)}-${two(1 + random.below(12))}-${two(1 + random.below(28))}`;
const clock = (random) =>
  `${two(random.below(24))}:${two(random.below(60))}:${two(random.below(60))}${random.chance(0.5) ? `.${digits(random, 6)}` : ''}`;
const float = (random, exponents) =>
  signed(random, `${digits(random, 3)}.${digits(random, 12)}e${random.below(2 * exponents) - exponents}`);

/** For each type: its SQL name, its awkward values, and a source of ordinary ones. */
export const TYPES = {
  bool: ['boolean', ['true', 'false'], (random) => random.pick(['true', 'false'])],
  small: ['smallint', words('0 1 -1 32767 -32768'), (random) => signed(random, digits(random, 2))],
  int: ['integer', words('0 1 -1 2 2147483647 -2147483648'), (random) => signed(random, digits(random, 4))],
  big: [
    'bigint',
    words('0 -1 9007199254740991 9007199254740993 -9007199254740992 9223372036854775807 -9223372036854775808'),
    (random) => signed(random, digits(random, 12)),
  ],
  money: [
    'numeric(18,2)',
    words('0 0.5 -0.5 2.5 90071992547409.91 -9999999999999999.99'),
    (random) => signed(random, `${digits(random, 5)}.${digits(random, 2)}`),
  ],
  rate: [
    'numeric(7,4)',
    words('0 1 -0.0001 999.9999'),
    (random) => signed(random, `${digits(random, 1)}.${digits(random, 4)}`),
  ],
  num: [
    'numeric',
    words('0 0.000 1 1.00 -2.5 10000 9999.9999 1e-20 1e25 123456789012345678901234567890.123456789'),
    (random) => signed(random, `${digits(random, 4)}.${digits(random, 3)}`),
  ],
  real: ['real', words('0 -0 0.1 1e6 16777216 3.4e38 1e-45 NaN Infinity -Infinity'), (random) => float(random, 5)],
  double: [
    'double precision',
    words('0 -0 0.5 1.5 -2.5 1e15 1e23 1e-5 1.7e308 5e-324 NaN Infinity -Infinity'),
    (random) => float(random, 5),
  ],
  text: [
    'text',
    ['', ' ', '  a b ', 'a,b,,c', 'Éé', '😀a', '\uffee', "it's", '100%', 'a_b', 'abab', 'hello wORLD-2x'],
    (random) => random.text(random.below(9), 'aabbcA é😀,'),
  ],
  short: ['varchar(5)', ['', 'a', 'ab ', '😀😀😀😀😀'], (random) => random.text(random.below(6), 'abé')],
  bytes: [
    'bytea',
    words(String.raw`\x \x00 \x0001ff \x5c27`),
    (random) => `\\x${random.text(2 * random.below(6), '0167af')}`,
  ],
  date: ['date', [...words('2000-01-01 2024-02-29 2021-01-03 1999-12-31 0001-01-01 9999-12-31'), '0044-03-15 BC'], day],
  stamp: [
    'timestamp',
    lines(
      '2000-01-01 00:00 ; 2024-01-31 23:59:59.999999 ; 2024-03-10 02:30 ; 2024-11-03 01:30 ; 1500-06-01 12:00:00.5',
    ),
    (random) => `${day(random)} ${clock(random)}`,
  ],
  moment: [
    'timestamptz',
    lines(
      '2024-03-10 07:00+00 ; 2024-11-03 05:30+00 ; 2024-11-03 06:30+00 ; 1850-01-01 00:00+00 ; 2500-07-01 12:00+05:30',
    ),
    (random) => `${day(random)} ${clock(random)}${random.pick(['Z', '+02', '-08:00'])}`,
  ],
  span: [
    'interval',
    lines('0 ; 1 mon ; 30 days ; 24 hours ; -1 day +2 hours ; 1 year -1 day ; 1.5 months ; -00:00:00.000001'),
    (random) =>
      `${signed(random, digits(random, 2))} months ${signed(random, digits(random, 2))} days ${signed(random, clock(random))}`,
  ],
};

export function sampleText(random, type, awkwardness = 0.3) {
  const [, awkward, ordinary] = TYPES[type];
  return random.chance(awkwardness) ? random.pick(awkward) : ordinary(random);
}

export const quote = (text) => `'${text.replaceAll("'", "''")}'`;

export function sampleLiteral(random, type, awkwardness) {
  return `(${random.chance(0.06) ? 'null' : quote(sampleText(random, type, awkwardness))}::${TYPES[type][0]})`;
}

const quoted = (choices) => (random) => quote(random.pick(choices));
const UNITS = 'microseconds milliseconds second minute hour day week month quarter year decade century millennium';

/** Holes that are filled with SQL text, and not with a value of a type. */
const WORDS = {
  n: (random) => `(${random.below(12) - 3})`,
  cmp: (random) => random.pick(['=', '<>', '<', '<=', '>', '>=']),
  op: (random) => random.pick(['+', '-', '*', '/']),
  not: (random) => random.pick(['', 'not']),
  unit: quoted(words(UNITS)),
  field: (random) => random.pick(words(`${UNITS} dow isodow doy isoyear epoch`)),
  zone: quoted(words('UTC America/New_York Asia/Kolkata Australia/Lord_Howe PST UTC+3')),
  like: (random) => quote(`${random.text(random.below(5), 'ab%%_Aé😀')}${random.pick(['', '%', '\\%', '\\_%'])}`),
  regex: quoted(
    words(
      String.raw`a ^a b$ a|ab (a|b)+ a*?b (a)(b)? [a-c]{2} [^a]+ \s \w+ \mb [[:upper:]] ^.{3}$ x* (ab)* é|😀 ( [b-a] a{3,1} \d+(\D)`,
    ),
  ),
  layout: quoted(
    lines(`YYYY-MM-DD HH24:MI:SS.US ; Day, DDth Month YY ; FMDay FMDD FMMonth ; dy mon DY MON HH12 AM am BC
      IYYY-"W"IW-ID DDD Q WW W D J ; SSSS MS OF`),
  ),
  figures: quoted(words('999 9999.99 FM9999.99 0000.00 FM990.00 9,999,999.9 FM999,990.09 $999.99 FM000')),
};

/** Names that stand for any of several types. */
export const FAMILIES = {
  whole: ['small', 'int', 'big'],
  exact: ['small', 'int', 'big', 'money', 'rate', 'num'],
  decimal: ['money', 'rate', 'num'],
  number: ['small', 'int', 'big', 'money', 'rate', 'num', 'real', 'double'],
  string: ['text', 'short'],
  time: ['date', 'stamp', 'moment'],
  any: Object.keys(TYPES),
};

/** Fills each hole. `sample(type)` gives the SQL for a value, and all `{same}` holes have one type. */
export function fill(random, template, sample) {
  const same = random.pick(FAMILIES.any);
  return template.replace(/\{([a-z]+)\}/g, (_, name) => {
    if (name in WORDS) return WORDS[name](random);
    return sample(name === 'same' ? same : random.pick(FAMILIES[name] ?? [name]));
  });
}

/** Templates by the type of their result, so that they can be nested. They favour what has a kernel. */
export const NESTABLE = {
  bool: lines(`{number} {cmp} {number} ; {exact} {cmp} {exact} ; {same} {cmp} {same} ; {string} {cmp} {string} ; {time} {cmp} {time}
    {bool} and {bool} ; {bool} or {bool} or {bool} ; not {bool} ; {any} is {not} null ; {bool} is {not} true ; {bool} is {not} false
    {same} is {not} distinct from {same} ; {exact} {not} between {exact} and {exact} ; {int} between symmetric {n} and {int}
    {same} {not} in ({same}, {same}, {same}) ; {whole} {not} in ({n}, {n}, {n}, {n}, {n}, {n}, {n}, {n}, {n}, {n})
    {decimal} {not} in (0, 1, 0.5, -2.50) ; {string} {not} in ('', 'a', 'abab', 'é') ; {int} {not} in (0, 1, null)
    {double} in (0, 'NaN', 1.5) ; {exact} {cmp} 2.5 ; {string} {cmp} 'ab'
    {int} {cmp} any (array[{int}, {n}]) ; {whole} <> all ('{0, 1, -1}') ; {string} = any ('{a, ""}'::text[])
    {string} {not} like {like} ; {string} {not} ilike {like} ; case when {bool} then {bool} end`),
  int: lines(`{int} {op} {int} ; {int} {op} {small} ; {int} % {int} ; length({string}) ; {date} - {date} ; {small}::int ; {rate}::int
    coalesce({int}, {small}, {n}) ; nullif({int}, {n}) ; case when {bool} then {int} when {bool} then {n} else {int} end
    case {small} when 0 then {int} when 1 then {n} end ; {bool}::int`),
  small: lines('{small} {op} {small}'),
  big: lines(
    '{big} {op} {whole} ; {big} % {whole} ; {int}::bigint ; coalesce({big}, {big}) ; case when {bool} then {big} else {int} end',
  ),
  money: lines('{exact}::numeric(18,2)'),
  num: lines(`{decimal} {op} {exact} ; {exact} * {decimal} ; {decimal} % {exact} ; {exact}::numeric ; {decimal} * (1 - {rate})
    extract(year from {time}) ; extract(month from {time}) ; extract(dow from {time}) ; coalesce({decimal}, {num}, 0)
    case when {bool} then {money} else 0 end`),
  double: lines('{double} {op} {number} ; {number}::float8 ; greatest({double}, {int})'),
  text: lines(`{string} || {string} ; substr({string}, {n}, 2) ; substring({string} from 2) ; left({string}, {n}) ; {exact}::text
    coalesce({text}, {short}, 'none') ; case when {bool} then {text} else {short} end ; upper({string})`),
  stamp: lines('{date}::timestamp ; coalesce({stamp}, {date})'),
};

/** The rest of the library. Functions whose last digit depends on the C library are compared when rounded. */
export const OTHERS =
  lines(`{number} {op} {number} ; {exact} % {exact} ; - {number} ; + {number} ; abs({number}) ; @ {number}
  {whole} & {whole} ; {whole} | {whole} ; {whole} # {whole} ; ~ {whole} ; {whole} << {n} ; {whole} >> {n}
  {any} {cmp} {any} ; {any} + {any} ; {any} - {any} ; {any} * {any} ; {any} || {any} ; coalesce({any}, {any}) ; nullif({number}, {number})
  nullif({string}, {string}) ; nullif({time}, {time}) ; nullif({same}, {same})
  greatest({same}, {same}, {same}) ; least({exact}, {exact}) ; num_nulls({any}, {any}) ; {real} in (0.1, 1e6) ; {int} + '1' ; '1' + '1'
  {number}::smallint ; {number}::int ; {number}::bigint ; {exact}::numeric(6,2) ; {number}::real ; {any}::text ; {any}::varchar(3)
  {any}::boolean ; {any}::date ; {time}::timestamp ; {time}::timestamptz ; {time}::timestamp(2) ; {any}::bytea
  round({number}) ; trunc({number}) ; floor({number}) ; ceil({number}) ; sign({number}) ; round({exact}, {n}) ; trunc({exact}, {n})
  round({double}, 1) ; div({exact}, {exact}) ; mod({exact}, {exact}) ; scale({num}) ; trim_scale({decimal}) ; gcd({int}, {big}) ; lcm({int}, {int})
  sqrt({number}) ; ln({decimal}) ; log({decimal}) ; log({decimal}, {decimal}) ; exp({rate}) ; power({decimal}, {n}) ; {rate} ^ {rate}
  power({small}, {n})::real ; exp({double})::real ; ln({double})::real ; log({int})::real ; cbrt({double})::real ; degrees({double}) ; radians({double})
  sin({small})::real ; cos({double})::real ; tan({small})::real ; asin({rate})::real ; atan2({int}, {double})::real ; pi()
  length({string}) ; octet_length({string}) ; bit_length({string}) ; lower({string}) ; initcap({string}) ; reverse({string})
  substring({string} from {n} for {n}) ; substr({string}, {int}) ; right({string}, {n}) ; position({short} in {string}) ; strpos({string}, 'b')
  overlay({string} placing {short} from {n}) ; overlay({string} placing {short} from {n} for {n}) ; starts_with({string}, {short})
  trim({string}) ; trim(leading {short} from {string}) ; rtrim({string}, {string}) ; btrim({string}, 'a😀')
  lpad({string}, {n}) ; lpad({string}, {n}, {short}) ; rpad({string}, {n}, {string}) ; repeat({string}, {n})
  replace({string}, {short}, '$&') ; translate({string}, {short}, {string}) ; split_part({string}, ',', {n}) ; ascii({string}) ; chr({int})
  to_hex({int}) ; to_hex({big}) ; quote_ident({string}) ; quote_literal({string}) ; quote_literal({int}) ; quote_nullable({string}) ; md5({string})
  concat({any}, {any}) ; concat_ws({short}, {any}, {any}) ; format('%s|%5s|%-4s|%L|%%|%1$s', {any}, {short}, {short}, {string}) ; format('%I %s', {string})
  string_to_array({string}, {short}) ; string_to_array({string}, ',', '') ; array_to_string(array[{same}, {same}], {short}) ; array[{same}, {same}]
  array_to_string(array[{int}, null], ',', {short}) ; (array[{same}, {same}])[{n}] ; array[{int}] || {int} ; array[{int}] || array[{big}]
  array_position(array[{bool}, {bool}], {bool}) ; array_remove(array[{bool}, {bool}], {bool}) ; array[{bool}, {bool}] @> array[{bool}]
  array[{bool}] && array[{bool}] ; array[{bool}, {bool}] {cmp} array[{bool}] ; array_length(array[{any}], {n}) ; cardinality(array[{any}])
  {string} like {string} ; {string} like 'a!%%' escape '!' ; {string} like {like} escape ''
  {string} like any (array[{like}, {like}]) ; {string} ~ {regex} ; {string} !~* {regex} ; substring({string} from {regex}) ; regexp_match({string}, {regex})
  regexp_replace({string}, {regex}, '<\\&\\1>') ; regexp_replace({string}, {regex}, '-', 'gi') ; regexp_split_to_array({string}, {regex})
  regexp_count({string}, {regex}) ; regexp_like({string}, {regex}, 'i') ; regexp_substr({string}, {regex}) ; regexp_matches({string}, {regex}, 'g')
  {bytes} || {bytes} ; length({bytes}) ; substring({bytes} from {n} for {n}) ; get_byte({bytes}, {n}) ; position({bytes} in {bytes}) ; sha256({bytes})
  encode({bytes}, 'hex') ; encode({bytes}, 'escape') ; decode(encode({bytes}, 'base64'), 'base64') ; convert_to({string}, 'UTF8') ; convert_from({bytes}, 'UTF8')
  {date} + {int} ; {date} - {small} ; {time} + {span} ; {span} + {time} ; {time} - {span} ; {time} - {time} ; {span} + {span} ; {span} - {span} ; - {span}
  {span} * {rate} ; {span} / {small} ; justify_hours({span}) ; age({time}, {time}) ; isfinite({time})
  extract({field} from {time}) ; extract({field} from {span}) ; date_part({unit}, {time})::real ; extract(timezone_hour from {time})
  date_trunc({unit}, {time}) ; date_trunc({unit}, {span}) ; date_trunc({unit}, {moment}, {zone}) ; {time} at time zone {zone}
  date_bin('15 minutes', {stamp}, '2001-01-01 00:07') ; make_date({int}, {n}, {small}) ; make_timestamp(2024, {n}, 29, {n}, 59, {rate})
  to_timestamp({int}) ; to_timestamp({rate}) ; to_char({time}, {layout}) ; to_char({exact}, {figures}) ; pg_size_pretty({big}) ; pg_typeof({any})
  to_date(to_char({stamp}, 'DD Mon YYYY'), 'DD Mon YYYY') ; to_timestamp(to_char({stamp}, 'YYYYMMDD HH12:MI:SS.MS PM'), 'YYYYMMDD HH12:MI:SS.MS PM')
  generate_series({n}, {n}) ; generate_series({n}, {n}, {n}) ; generate_series({n}, 3, 0.75) ; unnest(array[{same}, {same}])
  generate_series('2024-01-31'::timestamp, '2024-06-01', '1 month') ; regexp_split_to_table({string}, {regex})`);
